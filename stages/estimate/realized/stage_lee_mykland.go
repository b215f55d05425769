package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of test.lee_mykland, which finds the calendar-time returns that are too large for the volatility
// just before them (Lee and Mykland, 2008). The overnight move is not tested.
type leeMyklandParams struct {
	// Minutes is the length of a return.
	Minutes float64 `yaml:"minutes" min:"0.0001" max:"1440"`
	// Window is K: the K - 1 returns before each one give its volatility. 0 takes sqrt(252 m) for m returns a day,
	// rounded up, but at most a third of the returns in the scope. The first window's returns are then tested against
	// each other; with a given window, or the scope day, they are not tested.
	Window int `yaml:"window" min:"0" max:"100000000"`
	// Level is the probability of finding any jump in a scope that has none.
	Level float64 `yaml:"level" above:"0" below:"1"`
	// Scope is what is tested as one series: the whole sample, whose windows reach back into earlier days, or each day on its own.
	Scope string `yaml:"scope" enum:"sample,day"`
	// Periodicity first divides the returns by the day's pattern of volatility, estimated from all days in a way that
	// is robust to jumps (Boudt, Croux and Laurent, 2011). A volatile open then does not pass for a jump. It needs 20 days or more.
	Periodicity bool `yaml:"periodicity"`

	ticktable.PriceParams `yaml:",inline"`
}

const (
	// leastWindow holds one product of two returns.
	leastWindow = 3
	// leastChosenWindow is the shortest window that the stage chooses.
	leastChosenWindow = 16
	// leastPatternDays is the fewest days that show the pattern of volatility in some detail.
	leastPatternDays = 20
)

func init() {
	stage.Register(stage.Def[leeMyklandParams]{
		Info: stage.Info{
			Name:    "test.lee_mykland",
			Summary: "Find the time and size of each jump.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{
				{Name: "jumps", Doc: "For each jump: date, time and clock at its return's end, size (that log return), statistic, critical and p_value."},
				{Name: "daily", Doc: "date, returns, tested, jumps, window and critical."},
				{Name: "returns", Doc: "Every return, with the columns of jumps, but return for size."},
			},
			By: []string{"symbol"},
		},
		Defaults: leeMyklandParams{Minutes: 5, Level: 0.01, Scope: "sample", PriceParams: ticktable.DefaultPrice},
		Check: func(p leeMyklandParams) error {
			if p.Window > 0 && p.Window < leastWindow {
				return stage.BadParam("window", "must be 0, or at least %d", leastWindow)
			}
			return nil
		},
		Run:     runLeeMykland,
		Split:   ticktable.WholeSample[leeMyklandParams],
		Columns: ticktable.Columns[leeMyklandParams],
	})
}

// scannedDay is one day's returns and their statistics, which are NaN where they were not tested.
type scannedDay struct {
	returns, z []float64
	window     int
	law        gumbel  // of the largest statistic in the day's scope
	critical   float64 // NaN if nothing in that scope was tested
}

func (s scannedDay) isJump(i int) bool { return math.Abs(s.z[i]) > s.critical }

func countTested(z []float64) int {
	tested := 0
	for _, statistic := range z {
		if !math.IsNaN(statistic) {
			tested++
		}
	}
	return tested
}

func runLeeMykland(t *stage.Task, p leeMyklandParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	const columns = 14 // the outputs', and the work's
	seconds := ticktable.Seconds(p.Minutes)
	returns, err := tape.CalendarReturns(t, seconds, columns)
	if err != nil {
		return err
	}
	scanned := returns
	if p.Periodicity {
		scanned = filterPeriodicity(t, tape, returns, seconds)
	}
	var days []scannedDay
	if p.Scope == "day" {
		for d := range scanned {
			days = append(days, p.scan(scanned[d:d+1])...)
		}
	} else {
		days = p.scan(scanned)
	}
	for d := range days {
		days[d].returns = returns[d]
	}
	if !slices.ContainsFunc(days, func(day scannedDay) bool { return countTested(day.z) > 0 }) {
		return stage.Skip("needs more %g-minute returns other than zero than a window of %d holds", p.Minutes, days[0].window)
	}
	untested := untestedNotice
	if p.Window > 0 {
		untested = "days within the first window, or with too few returns other than zero, were not tested for jumps"
	}
	ticktable.WarnOfDays(t, untested, tape.Days, func(d int) bool { return countTested(days[d].z) == 0 })
	warnOfZeroReturns(t, tape, returns, p.Minutes)
	p.warnOfOpeningJumps(t, tape, days)
	all, isJump := returnTable(tape, days, seconds)
	t.Emit("jumps", jumpTable(all.Filter(isJump)))
	t.Emit("daily", scannedDayTable(tape, days))
	t.Emit("returns", all)
	return nil
}

// filterPeriodicity pools the days by the time of day, and takes their pattern out of the returns.
func filterPeriodicity(t *stage.Task, tape *ticktable.Tape, returns [][]float64, seconds float64) [][]float64 {
	if len(returns) < leastPatternDays {
		t.Warn("with under %d days the day's pattern of volatility is coarse, and some of it stays in the returns", leastPatternDays)
	}
	tape.AlignDays(t)
	firstSlots := make([]int, len(returns))
	for d, day := range tape.Series {
		firstSlots[d] = int(math.Round(day.Start / seconds))
	}
	return withoutPeriodicity(returns, firstSlots)
}

// scan tests the returns of some days as one series.
func (p leeMyklandParams) scan(returns [][]float64) []scannedDay {
	joined := slices.Concat(returns...)
	window := p.Window
	if window == 0 {
		perYear := ticktable.DefaultYear.DaysPerYear * float64(len(joined)) / float64(len(returns))
		window = max(leastChosenWindow, min(int(math.Ceil(math.Sqrt(perYear))), len(joined)/3))
	}
	z := leeMykland(joined, window)
	if p.Window == 0 && p.Scope == "sample" {
		testStartUp(z, joined, window)
	}
	count := countTested(z)
	if p.Scope == "day" && window <= len(z) {
		// The convention within a day: all of the first K returns go untested, and the critical value counts them too.
		z[window-1] = math.NaN()
		count = len(z)
	}
	law := largestOf(max(count, 2))
	critical := math.NaN()
	if countTested(z) > 0 {
		critical = law.critical(p.Level)
	}
	days := make([]scannedDay, len(returns))
	for d, own := range returns {
		days[d] = scannedDay{z: z[:len(own)], window: window, law: law, critical: critical}
		z = z[len(own):]
	}
	return days
}

// warnOfOpeningJumps names the days with a jump in their first tenth, if the statistics are large there as a rule.
// That is so where the open is more volatile than the window before it.
func (p leeMyklandParams) warnOfOpeningJumps(t *stage.Task, tape *ticktable.Tape, days []scannedDay) {
	const (
		largest = 3    // caps a statistic's size, so that true jumps count little
		excess  = 1.25 // of the mean size early in the day over that later
	)
	var early, later []float64
	jumpsEarly := make([]bool, len(days))
	for d, day := range days {
		for i, z := range day.z {
			switch {
			case math.IsNaN(z):
			case 10*i < len(day.z):
				early = append(early, min(math.Abs(z), largest))
				jumpsEarly[d] = jumpsEarly[d] || day.isJump(i)
			default:
				later = append(later, min(math.Abs(z), largest))
			}
		}
	}
	text := "jumps in the first tenth of a day may be no more than the open's usual high volatility"
	if !p.Periodicity && len(days) >= leastPatternDays {
		text += ", which periodicity: true allows for"
	}
	if vecmath.Mean(early) > excess*vecmath.Mean(later) {
		ticktable.WarnOfDays(t, text, tape.Days, func(d int) bool { return jumpsEarly[d] })
	}
}
