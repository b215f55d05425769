package realized

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of test.jump_days, which tests each day's calendar-time returns for the presence of a jump.
// A day with too few returns other than zero has a missing statistic.
type jumpDayParams struct {
	// Tests are the tests. Those that start with bns are Barndorff-Nielsen and Shephard's comparison of realized and bipower
	// variation: as a difference, a log or a ratio, where max keeps the quarticity at least the squared variance. They use tripower
	// quarticity, but for bns_2006, the ratio with quadpower quarticity. huang_tauchen is bns_ratio_max with bipower variation times
	// n/(n-1). jiang_oomen compares realized variance with a variance swap, and ait_sahalia_jacod the fourth powers of short and long returns.
	Tests []string `yaml:"tests" enum:"bns_linear,bns_log,bns_log_max,bns_ratio_max,bns_2006,huang_tauchen,jiang_oomen,ait_sahalia_jacod"`
	// Minutes are the lengths of the returns.
	Minutes []float64 `yaml:"minutes" min:"0.0001" max:"1440"`
	// Level is the significance level, for the column jump.
	Level float64 `yaml:"level" above:"0" below:"0.5"`
	// P is the number of successive returns in each term of jiang_oomen's multipower variation.
	P int `yaml:"p" min:"4" max:"12"`
	// K is the number of short returns in a long one of ait_sahalia_jacod.
	K int `yaml:"k" min:"2" max:"1000"`

	ticktable.PriceParams `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[jumpDayParams]{
		Info: stage.Info{
			Name:    "test.jump_days",
			Summary: "Test each day for jumps, as Barndorff-Nielsen and Shephard, Jiang and Oomen, or Ait-Sahalia and Jacod do.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "test, minutes, date, returns, ratio (of the two measures compared), statistic (standard normal " +
				"without jumps), p_value, and jump (1 or 0). The bns tests reject upwards, jiang_oomen both ways, and ait_sahalia_jacod downwards."}},
			By: []string{"symbol"},
		},
		Defaults: jumpDayParams{
			Tests: []string{huangTauchen, jiangOomen, aitSahaliaJacod}, Minutes: []float64{5}, Level: 0.01, P: 4, K: 2,
			PriceParams: ticktable.DefaultPrice,
		},
		Check: func(p jumpDayParams) error {
			return cmp.Or(ticktable.CheckList("tests", p.Tests), ticktable.CheckList("minutes", p.Minutes))
		},
		Run:     runJumpDays,
		Split:   ticktable.DailyValues[jumpDayParams],
		Columns: ticktable.Columns[jumpDayParams],
	})
}

// leastReliable is the fewest returns that get no notice. The statistics are normal only in the limit.
const leastReliable = 20

func runJumpDays(t *stage.Task, p jumpDayParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	var calculator Calculator
	untested := make([]bool, len(tape.Days))
	short := make([]bool, len(tape.Days))
	var parts []*table.Table
	for _, minutes := range p.Minutes {
		returns, err := tape.CalendarReturns(t, ticktable.Seconds(minutes), 2)
		if err != nil {
			return err
		}
		warnOfZeroReturns(t, tape, returns, minutes)
		for _, name := range p.Tests {
			outcomes := make([]dayTest, len(returns))
			for d := range returns {
				if err := t.Context().Err(); err != nil {
					return err
				}
				outcomes[d] = p.test(&calculator, name, returns[d])
				untested[d] = untested[d] || math.IsNaN(outcomes[d].z)
				short[d] = short[d] || len(returns[d]) < leastReliable && !math.IsNaN(outcomes[d].z)
			}
			cell := table.Of(table.StringColumn("test", []string{name}), table.FloatColumn("minutes", []float64{minutes}))
			parts = append(parts, tape.Cells(cell).With(p.columns(returns, outcomes)...))
		}
	}
	ticktable.WarnOfDays(t, untestedNotice, tape.Days, func(d int) bool { return untested[d] })
	ticktable.WarnOfDays(t, fmt.Sprintf("the p-values of days with under %d returns are unreliable", leastReliable),
		tape.Days, func(d int) bool { return short[d] })
	t.Emit("daily", table.Concat(parts...))
	return nil
}

func (p jumpDayParams) test(calculator *Calculator, name string, returns []float64) dayTest {
	switch name {
	case jiangOomen:
		return swapVarianceTest(returns, p.P)
	case aitSahaliaJacod:
		return powerRatioTest(returns, p.K)
	}
	return calculator.bipowerTest(returns, name)
}

func (p jumpDayParams) columns(returns [][]float64, outcomes []dayTest) []*table.Column {
	var counts, jumps []int64
	var ratios, statistics, pValues []float64
	for d, outcome := range outcomes {
		found := 0
		if outcome.pValue <= p.Level {
			found = 1
		}
		counts = append(counts, int64(len(returns[d])))
		ratios = append(ratios, outcome.ratio)
		statistics = append(statistics, outcome.z)
		pValues = append(pValues, outcome.pValue)
		jumps = append(jumps, jumpCount(outcome.z, found))
	}
	return []*table.Column{
		table.IntColumn("returns", counts),
		table.FloatColumn("ratio", ratios),
		table.FloatColumn("statistic", statistics),
		table.FloatColumn("p_value", pValues),
		table.IntColumn("jump", jumps),
	}
}

// warnOfZeroReturns names the days on which so many returns are zero that the others look like jumps.
func warnOfZeroReturns(t *stage.Task, tape *ticktable.Tape, returns [][]float64, minutes float64) {
	text := fmt.Sprintf("over a fifth of the %g-minute returns are zero, which makes the others look like jumps; sample more slowly", minutes)
	ticktable.WarnOfDays(t, text, tape.Days, func(d int) bool {
		zeros := 0
		for _, r := range returns[d] {
			if r == 0 {
				zeros++
			}
		}
		return 5*zeros > len(returns[d])
	})
}
