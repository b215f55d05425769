package bursts

import (
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.bursts, which draws trades from 09:30 to 16:00 for simulate.tape. Calm trading, in
// which the volume between price moves follows the time between them, is interrupted by bursts: at each
// open, and on news about every other day. In a burst the spread is wide, the price moves fast, and
// volume says little of time. Daily variances share a market factor. A firm's trades do not depend on
// which other firms are listed.
type params struct {
	// Days is the number of trading days.
	Days int `yaml:"days" min:"1" max:"2520"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "simulate.bursts",
			Summary: "Simulate trades with volume and spreads, calm but for bursts of news.",
			Inputs: []stage.Port{{Name: "firms", Doc: "A row a firm: symbol, price, trades, variance and volume (daily means), " +
				"spread and burst_spread (means), and burst_share, the share of variance that comes in bursts, which may be 0."}},
			Outputs: []stage.Port{{Name: "events", Doc: "A row a trade: symbol, day, clock, price (the mid-quote), size and spread."}},
			Series:  true, Random: true, Simulates: true,
		},
		Defaults: params{Days: 21},
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	in := t.Input("firms")
	symbols, err := in.Column("symbol")
	if err != nil {
		return err
	}
	if in.Len() == 0 {
		return stage.Skip("needs at least one firm")
	}
	firms, err := readFirms(in, symbols)
	if err != nil {
		return err
	}
	for _, f := range firms {
		const columns = 12 // six, and room for them to grow
		if err := t.CheckSize(float64(p.Days)*f.perDay*(1+f.burstShare), columns); err != nil {
			return err
		}
	}
	random := rng.New(t.Seed())
	market := levels(p.Days, marketSD, marketPersistence, random.Split("market"))
	for row, f := range firms {
		out, err := f.simulate(t.Context(), market, random.Split("firm "+symbols.Text(row)))
		if err != nil {
			return err
		}
		t.Emit("events", table.Of(symbols.Repeat(row, len(out.day)), table.IntColumn("day", out.day), table.FloatColumn("clock", out.clock),
			table.FloatColumn("price", out.price), table.FloatColumn("size", out.size), table.FloatColumn("spread", out.spread)))
	}
	return nil
}

func readFirms(in *table.Table, symbols *table.Column) ([]firm, error) {
	var firms []firm
	seen := map[string]bool{}
	for row := range in.Len() {
		symbol := symbols.Text(row)
		f, err := readFirm(in, row)
		if seen[symbol] {
			err = errors.New("it is listed twice")
		}
		if err != nil {
			return nil, fmt.Errorf("firm %s in row %d: %w", symbol, row+1, err)
		}
		seen[symbol] = true
		firms = append(firms, f)
	}
	return firms, nil
}

func readFirm(in *table.Table, row int) (f firm, err error) {
	for _, field := range []struct {
		name        string
		value       *float64
		least, most float64
	}{
		{"price", &f.price, tick, 1e6}, {"trades", &f.perDay, 10, 1e5},
		{"variance", &f.variance, 0, 0.01}, {"volume", &f.volume, 1, 1e12},
		{"spread", &f.spread, 0, 1e3}, {"burst_spread", &f.burstSpread, 0, 1e3}, {"burst_share", &f.burstShare, 0, 0.5},
	} {
		values, err := in.Floats(field.name)
		if err != nil {
			return f, err
		}
		*field.value = values[row]
		if math.IsNaN(values[row]) || values[row] < field.least || values[row] > field.most {
			return f, fmt.Errorf("%s is %g, but must be from %g to %g", field.name, values[row], field.least, field.most)
		}
	}
	return f, nil
}
