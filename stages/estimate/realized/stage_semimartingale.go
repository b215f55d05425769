package realized

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of test.semimartingale, which asks of each day's returns whether they
// are normal, before and after their jumps are removed. It does what sample.grid,
// test.jumps and a Lilliefors test by day would, for every scheme and length, without storing the returns.
type semimartingaleParams struct {
	// Schemes are the clocks, as in sample.grid.
	Schemes []string `yaml:"schemes" enum:"calendar,tick,business"`
	// Minutes are the mean lengths of the returns.
	Minutes []float64 `yaml:"minutes" min:"0.0001" max:"1440"`

	JumpParams               `yaml:",inline"`
	ticktable.PriceParams    `yaml:",inline"`
	ticktable.BusinessParams `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[semimartingaleParams]{
		Info: stage.Info{
			Name:    "test.semimartingale",
			Summary: "Count each day's jumps, and test its returns for normality with and without them.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "scheme, minutes, date, returns, jumps, and the Lilliefors p-values p_all and p_no_jumps."}},
			By:      []string{"symbol"},
		},
		Defaults: semimartingaleParams{
			Schemes: []string{"calendar", "tick", "business"}, Minutes: []float64{5}, JumpParams: defaultJumps,
			PriceParams: ticktable.DefaultPrice, BusinessParams: ticktable.DefaultBusiness,
		},
		Check: func(p semimartingaleParams) error {
			return cmp.Or(ticktable.CheckList("schemes", p.Schemes), ticktable.CheckList("minutes", p.Minutes), p.Check())
		},
		Run:     runSemimartingale,
		Split:   ticktable.DailyValues[semimartingaleParams],
		Columns: ticktable.Columns[semimartingaleParams],
	})
}

// NeedsWholeSample is true of business time, whose grid divides the variance of all days.
func (p semimartingaleParams) NeedsWholeSample() bool { return slices.Contains(p.Schemes, "business") }

func runSemimartingale(t *stage.Task, p semimartingaleParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	calculator := Calculator{done: t.Context().Done()}
	untested := make([]bool, len(tape.Days))
	var parts []*table.Table
	for _, scheme := range p.Schemes {
		for _, minutes := range p.Minutes {
			grid, err := p.Sample(t, tape, scheme, ticktable.Seconds(minutes), 1)
			if err != nil {
				return err
			}
			columns := p.testDays(&calculator, tape.Series, grid, untested)
			if err := t.Context().Err(); err != nil {
				return err
			}
			cell := table.Of(table.StringColumn("scheme", []string{scheme}), table.FloatColumn("minutes", []float64{minutes}))
			parts = append(parts, tape.Cells(cell).With(columns...))
		}
	}
	ticktable.WarnOfDays(t, untestedNotice, tape.Days, func(d int) bool { return untested[d] })
	for _, part := range parts {
		t.Emit("daily", part)
	}
	return nil
}

// testDays returns the daily results on one grid, and marks the days that could not be tested.
func (p semimartingaleParams) testDays(calculator *Calculator, s Series, grid Grid, untested []bool) []*table.Column {
	counts, jumps := make([]int64, len(s)), make([]int64, len(s))
	before, after := make([]float64, len(s)), make([]float64, len(s))
	var returns []float64
	for d, day := range s {
		if calculator.interrupted() {
			break
		}
		returns = intraday.Returns(returns, day.LogPrice, grid[d])
		z, rest := calculator.Jumps(make([]bool, len(returns)), returns, JumpForm(p.Form), p.critical())
		counts[d] = int64(len(returns))
		jumps[d] = jumpCount(z, len(returns)-len(rest))
		before[d] = stats.Lilliefors(returns).P
		after[d] = before[d]
		if len(rest) < len(returns) {
			after[d] = stats.Lilliefors(rest).P
		}
		untested[d] = untested[d] || math.IsNaN(z)
	}
	return []*table.Column{
		table.IntColumn("returns", counts),
		table.IntColumn("jumps", jumps),
		table.FloatColumn("p_all", before),
		table.FloatColumn("p_no_jumps", after),
	}
}
