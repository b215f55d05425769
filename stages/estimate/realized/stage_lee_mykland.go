package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of test.lee_mykland, which finds the calendar-time returns that are too large for the volatility
// just before them (Lee and Mykland, 2008). The returns of the first window are not tested, and nor is the overnight move.
type leeMyklandParams struct {
	// Minutes is the length of a return.
	Minutes float64 `yaml:"minutes" min:"0.0001" max:"1440"`
	// Window is K: the K - 1 returns before each one give its volatility. 0 takes sqrt(252 m) for m returns a day,
	// rounded up, but at most a third of the returns in the scope.
	Window int `yaml:"window" min:"0" max:"100000000"`
	// Level is the probability of finding any jump in a scope that has none.
	Level float64 `yaml:"level" above:"0" below:"1"`
	// Scope is what is tested as one series: the whole sample, whose windows reach back into earlier days, or each day on its own.
	Scope string `yaml:"scope" enum:"sample,day"`

	ticktable.PriceParams `yaml:",inline"`
}

const (
	// leastWindow holds one product of two returns.
	leastWindow = 3
	// leastChosenWindow is the shortest window that the stage chooses.
	leastChosenWindow = 16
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
	const columns = 12 // the outputs', and the work's
	seconds := ticktable.Seconds(p.Minutes)
	returns, err := tape.CalendarReturns(t, seconds, columns)
	if err != nil {
		return err
	}
	var days []scannedDay
	if p.Scope == "day" {
		for d := range returns {
			days = append(days, p.scan(returns[d:d+1])...)
		}
	} else {
		days = p.scan(returns)
	}
	if !slices.ContainsFunc(days, func(day scannedDay) bool { return countTested(day.z) > 0 }) {
		return stage.Skip("needs more %g-minute returns other than zero than a window of %d holds", p.Minutes, days[0].window)
	}
	ticktable.WarnOfDays(t, "days within the first window, or with too few returns other than zero, were not tested for jumps",
		tape.Days, func(d int) bool { return countTested(days[d].z) == 0 })
	warnOfZeroReturns(t, tape, returns, p.Minutes)
	warnOfOpeningJumps(t, tape, days)
	all, isJump := returnTable(tape, days, seconds)
	t.Emit("jumps", jumpTable(all.Filter(isJump)))
	t.Emit("daily", scannedDayTable(tape, days))
	t.Emit("returns", all)
	return nil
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
		days[d] = scannedDay{returns: own, z: z[:len(own)], window: window, law: law, critical: critical}
		z = z[len(own):]
	}
	return days
}

// warnOfOpeningJumps names the days with a jump in their first tenth, if the statistics are large there as a rule.
// That is so where the open is more volatile than the window before it.
func warnOfOpeningJumps(t *stage.Task, tape *ticktable.Tape, days []scannedDay) {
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
	if vecmath.Mean(early) > excess*vecmath.Mean(later) {
		ticktable.WarnOfDays(t, "jumps in the first tenth of a day may be no more than the open's usual high volatility",
			tape.Days, func(d int) bool { return jumpsEarly[d] })
	}
}

// returnTable lists every return, and marks the jumps.
func returnTable(tape *ticktable.Tape, days []scannedDay, seconds float64) (all *table.Table, isJump []bool) {
	var dates, times []int64
	var clocks, returns, statistics, criticals, pValues []float64
	for d, day := range days {
		session := tape.Days[d].Session
		dial := tape.Dial(d)
		for i, z := range day.z {
			end := session.Time(min(float64(i+1)*seconds, session.Length()))
			dates = append(dates, tape.Days[d].Date)
			times = append(times, end)
			clocks = append(clocks, dial.Read(end))
			criticals = append(criticals, day.critical)
			pValues = append(pValues, day.law.pValue(math.Abs(z)))
			isJump = append(isJump, day.isJump(i))
		}
		returns = append(returns, day.returns...)
		statistics = append(statistics, day.z...)
	}
	all = table.Of(
		table.DateColumn("date", dates),
		table.TimeColumn("time", times, tape.Times.Zone()),
		table.FloatColumn("clock", clocks),
		table.FloatColumn("return", returns),
		table.FloatColumn("statistic", statistics),
		table.FloatColumn("critical", criticals),
		table.FloatColumn("p_value", pValues),
	)
	return all, isJump
}

// jumpTable calls the returns size.
func jumpTable(jumps *table.Table) *table.Table {
	columns := slices.Clone(jumps.Columns())
	position := slices.Index(columns, jumps.Find("return"))
	columns[position] = columns[position].Renamed("size")
	return table.Of(columns...)
}

func scannedDayTable(tape *ticktable.Tape, days []scannedDay) *table.Table {
	var counts, tested, jumps, windows []int64
	var criticals []float64
	for _, day := range days {
		found := int64(0)
		for i := range day.z {
			if day.isJump(i) {
				found++
			}
		}
		if countTested(day.z) == 0 {
			found = table.MissingInt
		}
		counts = append(counts, int64(len(day.z)))
		tested = append(tested, int64(countTested(day.z)))
		jumps = append(jumps, found)
		windows = append(windows, int64(day.window))
		criticals = append(criticals, day.critical)
	}
	return table.Of(
		ticktable.DateColumn(tape.Days),
		table.IntColumn("returns", counts),
		table.IntColumn("tested", tested),
		table.IntColumn("jumps", jumps),
		table.IntColumn("window", windows),
		table.FloatColumn("critical", criticals),
	)
}
