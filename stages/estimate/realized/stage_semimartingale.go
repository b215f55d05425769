package realized

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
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
			Schemes: []string{"calendar", "tick", "business"}, Minutes: []float64{5}, JumpParams: defaultJumps, BusinessParams: ticktable.DefaultBusiness,
		},
		Check: func(p semimartingaleParams) error {
			return cmp.Or(ticktable.CheckList("schemes", p.Schemes), ticktable.CheckList("minutes", p.Minutes), p.Check())
		},
		Run: runSemimartingale,
	})
}

func runSemimartingale(t *stage.Task, p semimartingaleParams) error {
	tape, err := ticktable.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	untested := false
	for _, scheme := range p.Schemes {
		for _, minutes := range p.Minutes {
			if err := t.Context().Err(); err != nil {
				return err
			}
			grid, err := p.Sample(tape, scheme, ticktable.Seconds(minutes))
			if err != nil {
				return err
			}
			cell := table.Of(table.StringColumn("scheme", []string{scheme}), table.FloatColumn("minutes", []float64{minutes}))
			columns, all := p.testDays(tape.Series, grid)
			t.Emit("daily", tape.Cells(cell).With(columns...))
			untested = untested || !all
		}
	}
	if untested {
		t.Warn(untestedNotice)
	}
	return nil
}

func (p semimartingaleParams) testDays(s intraday.Series, grid intraday.Grid) (columns []*table.Column, allTested bool) {
	counts, jumps := make([]int64, len(s)), make([]int64, len(s))
	before, after := make([]float64, len(s)), make([]float64, len(s))
	var calculator Calculator
	var returns []float64
	var isJump []bool
	allTested = true
	for d, day := range s {
		if returns = intraday.Gather(returns, day.LogPrice, grid[d]); len(returns) > 0 {
			vecmath.Diff(returns[:len(returns)-1], returns)
			returns = returns[:len(returns)-1]
		}
		isJump = slices.Grow(isJump[:0], len(returns))[:len(returns)]
		z, rest := calculator.Jumps(isJump, returns, JumpForm(p.Form), p.critical())
		counts[d], jumps[d], allTested = int64(len(returns)), int64(len(returns)-len(rest)), allTested && !math.IsNaN(z)
		before[d] = stats.Lilliefors(returns).P
		if after[d] = before[d]; jumps[d] > 0 {
			after[d] = stats.Lilliefors(rest).P
		}
	}
	return []*table.Column{
		table.IntColumn("returns", counts), table.IntColumn("jumps", jumps), table.FloatColumn("p_all", before), table.FloatColumn("p_no_jumps", after),
	}, allTested
}
