package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

const (
	agrees        = "agrees"
	near          = "close"
	differs       = "differs"
	notComparable = "not comparable"
)

// simulated is one of our cells.
type simulated struct{ value, mcse, reps float64 }

// rule adds a note to the published cells that it matches.
type rule struct {
	// Match gives, for keys of the cell's name, the values that match, as in
	// {model: MD4, minutes: [1, 3]}. Without it the rule matches every cell.
	Match map[string][]string `yaml:"match"`
	// When limits a note to cells with these verdicts.
	When []string `yaml:"when" enum:"agrees,close,differs,not comparable"`
	// Note is what is known about the cells.
	Note string `yaml:"note"`
	// NotComparable names the input that the paper lacks, and gives the cells that verdict.
	NotComparable string `yaml:"not_comparable"`
}

func (r rule) matches(c published) bool {
	for key, values := range r.Match {
		if !slices.ContainsFunc(values, func(value string) bool { return canonical(value) == c.keys[key] }) {
			return false
		}
	}
	return true
}

// judgement is a row of the comparison.
type judgement struct {
	published
	ours          simulated
	verdict, note string
}

// judge compares every published cell with ours of the same identity.
func judge(cells []published, ours map[string]simulated, publishedReps float64, rules []rule) []judgement {
	values := map[string]float64{}
	for _, c := range cells {
		values[identity(c.keys)] = c.value
	}
	result := make([]judgement, len(cells))
	for i, c := range cells {
		j := judgement{published: c, verdict: differs}
		var notes []string
		var found bool
		if j.ours, found = ours[identity(c.keys)]; !found {
			j.ours = simulated{math.NaN(), math.NaN(), math.NaN()}
		}
		computed := !math.IsNaN(j.ours.value)
		distance := math.Abs(j.ours.value-c.value) / j.standardError(publishedReps)
		switch {
		case !computed:
			notes = append(notes, "Not computed in this run.")
		case distance <= 3:
			j.verdict = agrees
		case j.isClose(values):
			j.verdict = near
		}
		if computed && math.IsNaN(j.ours.mcse) {
			notes = append(notes, "Ours has no standard error, so only rounding is allowed for.")
		}
		for _, r := range rules {
			if r.NotComparable != "" && r.matches(c) {
				j.verdict, notes = notComparable, append(notes, r.NotComparable)
			}
		}
		explained := !computed || j.verdict != differs
		for _, r := range rules {
			if r.Note != "" && r.matches(c) && (len(r.When) == 0 || computed && slices.Contains(r.When, j.verdict)) {
				explained, notes = true, append(notes, r.Note)
			}
		}
		if !explained {
			notes = append(notes, fmt.Sprintf("%.1f standard errors apart; the cause is not known.", distance))
		}
		j.note = strings.Join(strings.Fields(strings.Join(notes, " ")), " ")
		result[i] = j
	}
	return result
}

// standardError is that of the difference. The paper's simulation error is
// taken to be ours, scaled to its number of replications; for a single sample
// that is the spread of our replications. Rounding is uniform over the last digit.
func (j judgement) standardError(publishedReps float64) float64 {
	unit := math.Pow10(-j.decimals)
	variance := unit * unit / 12
	if !math.IsNaN(j.ours.mcse) {
		variance += float64(j.ours.mcse * j.ours.mcse * (1 + j.ours.reps/publishedReps))
	}
	return math.Sqrt(variance)
}

// isClose holds for an RMSE or standard deviation within 10 %, and for a bias
// within 0.15 of the RMSE published beside it.
func (j judgement) isClose(values map[string]float64) bool {
	gap := math.Abs(j.ours.value - j.value)
	switch j.keys["stat"] {
	case "rmse", "sd":
		return gap <= 0.1*j.value
	case "bias", "me":
		sibling := maps.Clone(j.keys)
		sibling["stat"] = "rmse"
		rmse, found := values[identity(sibling)]
		return found && gap <= 0.15*rmse
	}
	return false
}
