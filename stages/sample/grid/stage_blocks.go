package grid

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sample.blocks, which sums consecutive returns into longer ones.
// Blocks run on from one day into the next. Give one of returns and days.
type blockParams struct {
	// Returns is the mean number of returns in a block.
	Returns int `yaml:"returns" min:"0"`
	// Days is the mean length of a block in trading days.
	Days float64 `yaml:"days" min:"0" max:"1e6"`
	// Rule ends a block. count: after equal numbers of returns. abfn: once its squared returns sum to more
	// than those of an average such block (Andersen, Bollerslev, Frederiksen and Nielsen, 2010); blocks
	// overshoot that, so they are fewer. abfn_search: likewise, with the threshold lowered until they are as many.
	Rule string `yaml:"rule" enum:"count,abfn,abfn_search"`
	// Demean first subtracts the mean return, to correct for drift.
	Demean bool `yaml:"demean"`
}

func init() {
	stage.Register(stage.Def[blockParams]{
		Info: stage.Info{
			Name:    "sample.blocks",
			Summary: "Sum returns in blocks of equal count, or of equal cumulative squared return (ABFN).",
			Inputs:  []stage.Port{{Name: "returns", Doc: "date and return, in time order."}},
			Outputs: []stage.Port{{Name: "returns", Doc: "date of the block's end, return, count of returns summed, and variance, the sum of their squares."}},
			By:      []string{"symbol"},
		},
		Defaults: blockParams{Rule: "count"},
		Check: func(p blockParams) error {
			if (p.Returns == 0) == (p.Days == 0) {
				return stage.BadParam("returns", "give one of returns and days")
			}
			return nil
		},
		Run: runBlocks,
	})
}

func runBlocks(t *stage.Task, p blockParams) error {
	days, returns, err := ticktable.Returns(t.Input("returns"))
	if err != nil {
		return err
	}
	n, size := len(returns), p.Returns
	if size == 0 {
		size = int(max(1, math.Round(p.Days*float64(n)/float64(len(days)))))
	}
	if size > n {
		return stage.Skip("needs %d returns for one block, and has %d", size, n)
	}
	if p.Demean {
		returns = slices.Clone(returns)
		vecmath.Shift(returns, returns, -vecmath.Mean(returns))
	}
	var ends []int
	switch p.Rule {
	case "abfn":
		ends = VarianceEnds(returns, vecmath.SumSquares(returns)*float64(size)/float64(n))
	case "abfn_search":
		ends = VarianceEnds(returns, SearchVariance(returns, n/size))
	default:
		ends = CountEnds(n, size)
	}
	dates, _ := t.Input("returns").Ints("date") // Returns has checked them
	last, counts := make([]int64, len(ends)), make([]int64, len(ends))
	sums, squares := make([]float64, len(ends)), make([]float64, len(ends))
	from := 0
	for k, end := range ends {
		block := returns[from:end]
		last[k] = dates[end-1]
		counts[k] = int64(len(block))
		sums[k] = vecmath.Sum(block)
		squares[k] = vecmath.SumSquares(block)
		from = end
	}
	t.Emit("returns", table.Of(table.DateColumn("date", last), table.FloatColumn("return", sums), table.IntColumn("count", counts), table.FloatColumn("variance", squares)))
	return nil
}
