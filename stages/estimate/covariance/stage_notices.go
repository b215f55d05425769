package covariance

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// notices gathers the days that each notice concerns.
type notices struct {
	days    []ticktable.Day
	day     int // the one being estimated
	concern map[string][]bool
}

func (n *notices) note(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if n.concern == nil {
		n.concern = map[string][]bool{}
	}
	if n.concern[text] == nil {
		n.concern[text] = make([]bool, len(n.days))
	}
	n.concern[text][n.day] = true
}

func (n *notices) warn(t *stage.Task) {
	for _, text := range slices.Sorted(maps.Keys(n.concern)) {
		ticktable.WarnOfDays(t, text, n.days, func(d int) bool { return n.concern[text][d] })
	}
}

// noteSampling says what a day's hours and ticks leave out.
func (p params) noteSampling(n *notices, assets []asset, cutShort bool) {
	hoursDiffer := slices.ContainsFunc(assets, func(a asset) bool { return !sameHours(a.session, assets[0].session) })
	switch {
	case !hoursDiffer:
	case p.Pairwise:
		n.note("the symbols' hours differ, and each pair has only those that it shares")
	case commonHours(assets).Length() == 0:
		n.note("the symbols are never all open at once, so there are no values without pairwise")
	default:
		n.note("the symbols' hours differ, and only those that all share count")
	}
	if cutShort {
		n.note("estimates at refresh times miss over a quarter of the day, since a symbol starts late or stops early")
	}
	if !slices.Contains(p.Estimators, "bipower") && !slices.Contains(p.Estimators, "threshold") {
		return
	}
	shortest := ticktable.Seconds(slices.Min(p.Minutes))
	if slices.ContainsFunc(assets, func(a asset) bool { return float64(len(a.time)) < 0.9*a.session.Length()/shortest }) {
		n.note("bipower and threshold are too low on days when a symbol has fewer ticks than the grid has returns")
	}
}

// noteFading compares the correlations of an estimator that uses every tick, and is not robust to noise, with those on
// a slow grid. It notes a mean gap in Fisher's z of over three of the latter's standard errors.
func noteFading(n *notices, by method, m, slow matrix) {
	const fewestReturns, highest = 30, 0.999
	z := func(correlation float64) float64 { return math.Atanh(min(math.Abs(correlation), highest)) }
	var gaps, pairs float64
	for i := range m {
		for j := range i {
			gap := z(slow.correlation(i, j)) - z(m.correlation(i, j))
			if slow[i][j].returns >= fewestReturns && !math.IsNaN(gap) {
				gaps += gap * math.Sqrt(float64(slow[i][j].returns))
				pairs++
			}
		}
	}
	if gaps > 3*pairs {
		n.note("noise, or prices that lag each other, put the correlations of %s far nearer 0 than those of 5-minute returns; prefer kernel", by.name)
	}
}

// judge notes what is wrong with a matrix, projects it if asked, and returns its value of the column psd.
func (p params) judge(n *notices, by method, m matrix) int64 {
	if m.some(func(i, j int) bool { return m[i][j].variance <= 0 }) {
		n.note("%s gives a symbol no positive variance, and so no correlations", by.name)
	}
	switch {
	case m.hasGaps() && p.Project:
		n.note("%s has too few returns for some values, so its matrix cannot be projected", by.name)
		return table.MissingInt
	case m.hasGaps():
		n.note("%s has too few returns for some values", by.name)
		return table.MissingInt
	case by.name == "semicov_mixed": // its diagonal is 0, so it is no covariance matrix
		return table.MissingInt
	case m.semidefinite():
		return 1
	}
	// A semicovariance is scaled by the whole variances, which a projection does not give.
	isPart := by.name == "semicov_positive" || by.name == "semicov_negative"
	if !p.Project || isPart {
		n.note("%s is not positive semi-definite", by.name)
		return 0
	}
	if m.project() {
		n.note("%s was not positive semi-definite, and was projected", by.name)
	} else {
		n.note("%s is not positive semi-definite, and could not be projected", by.name)
	}
	return 0
}

// forAllPairs moves a symbol from the labels of the inputs' notices into their text. What is wrong with one
// symbol's ticks also concerns the rows where it is the other, and through the refresh times all rows.
func forAllPairs(inherited []table.Notice) []table.Notice {
	restated := slices.Clone(inherited)
	for i, notice := range inherited {
		if name, labelled := notice.Labels.Get("symbol"); labelled {
			restated[i].Text = name + ": " + notice.Text
			restated[i].Labels = slices.DeleteFunc(slices.Clone(notice.Labels), func(l table.Label) bool { return l.Name == "symbol" })
		}
	}
	return restated
}

// warnOfHiddenAxis gives notice of a matrix over simulate.prices' correlation, whose column the output's own would replace.
func warnOfHiddenAxis(t *stage.Task) {
	if _, isAxis := t.Labels().Get("correlation"); isAxis {
		t.Warn("the column correlation hides the matrix axis of that name, so later nodes pool its values; rename the axis and use it as ${NAME}")
	}
}
