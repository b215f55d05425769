package realized

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// JumpParams are those of test.jumps, the sequential test of Andersen, Bollerslev, Frederiksen
// and Nielsen (2010). While a day's realized variance significantly exceeds its
// bipower variation, its largest return is marked as a jump and left out.
// A day needs five returns, three of them in a row not zero; otherwise its number of jumps is missing.
type JumpParams struct {
	// Level is the significance level of each step.
	Level float64 `yaml:"level" above:"0" below:"0.5"`
	// Form is the statistic: the log of the two measures' ratio, or Huang and Tauchen's (2005)
	// relative difference, which is nearer its level on days of few returns.
	Form string `yaml:"form" enum:"log,ratio"`
}

var defaultJumps = JumpParams{Level: 0.01, Form: string(LogForm)}

func (p JumpParams) critical() float64 { return -distuv.UnitNormal.Quantile(p.Level) }

const untestedNotice = "days with too few returns other than zero were not tested for jumps"

func init() {
	stage.Register(stage.Def[JumpParams]{
		Info: stage.Info{
			Name:    "test.jumps",
			Summary: "Find the jumps among each day's returns.",
			Inputs:  []stage.Port{{Name: "returns", Doc: "date and return, in time order, as from sample.grid."}},
			Outputs: []stage.Port{
				{Name: "returns", Doc: "The input's rows that are not jumps."},
				{Name: "jumps", Doc: "Those that are."},
				{Name: "daily", Doc: "date, returns, jumps, and the first step's statistic and p_value."},
			},
			By: []string{"symbol"},
		},
		Defaults: defaultJumps,
		Run:      runJumps,
	})
}

func runJumps(t *stage.Task, p JumpParams) error {
	rows := t.Input("returns")
	days, returns, err := ticktable.Returns(rows)
	if err != nil {
		return err
	}
	isJump := make([]bool, len(returns))
	counts, jumps := make([]int64, len(days)), make([]int64, len(days))
	statistics, pValues := make([]float64, len(days)), make([]float64, len(days))
	calculator := Calculator{done: t.Context().Done()}
	for d, day := range days {
		z, rest := calculator.Jumps(isJump[day.From:day.To], returns[day.From:day.To], JumpForm(p.Form), p.critical())
		if err := t.Context().Err(); err != nil {
			return err
		}
		counts[d] = int64(day.Len())
		jumps[d] = jumpCount(z, day.Len()-len(rest))
		statistics[d] = z
		pValues[d] = distuv.UnitNormal.CDF(-z)
	}
	found := rows.Filter(isJump)
	ticktable.WarnOfDays(t, untestedNotice, days, func(d int) bool { return math.IsNaN(statistics[d]) })
	if 10*found.Len() > rows.Len() {
		t.Warn("over a tenth of the returns were taken for jumps and left out; many zero returns cause that, so sample more slowly")
	}
	t.Emit("jumps", found)
	for i := range isJump {
		isJump[i] = !isJump[i]
	}
	t.Emit("returns", rows.Filter(isJump))
	t.Emit("daily", table.Of(
		ticktable.DateColumn(days),
		table.IntColumn("returns", counts),
		table.IntColumn("jumps", jumps),
		table.FloatColumn("statistic", statistics),
		table.FloatColumn("p_value", pValues),
	))
	return nil
}

// jumpCount is missing for a day that has no statistic.
func jumpCount(z float64, found int) int64 {
	if math.IsNaN(z) {
		return table.MissingInt
	}
	return int64(found)
}
