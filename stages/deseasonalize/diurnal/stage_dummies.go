package diurnal

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of deseasonalize.dummies, which regresses a series on a dummy for each
// interval of the day, counted from the open and from the end of each break, and divides by the fit (Chen, Diebold
// and Schorfheide 2013, section 5.1).
type dummiesParams struct {
	series `yaml:",inline"`
	// Width is the length of an interval.
	Width market.Span `yaml:"width"`
	// Log regresses the logarithm, so that the factor is the interval's geometric
	// mean. Zeros stay zero and do not enter the fit. Otherwise the factor is the mean.
	Log bool `yaml:"log"`
}

func init() {
	stage.Register(stage.Def[dummiesParams]{
		Info: info("deseasonalize.dummies", "Divide out a time-of-day pattern fitted by interval dummies.",
			"A row an interval: name (a1, a2, ...), value, se, n, from, to, and the middle's clock and hour."),
		Defaults: dummiesParams{series: defaultSeries, Width: 30 * market.Minute, Log: true},
		Check: func(p dummiesParams) error {
			if p.Width < market.Second {
				return stage.BadParam("width", "must be at least 1s")
			}
			return p.check()
		},
		Run: runDummies,
	})
}

func runDummies(task *stage.Task, p dummiesParams) error {
	s, err := readSample(task, p.series)
	if err != nil {
		return err
	}
	regressed := slices.Clone(s.values)
	if p.Log {
		if row := slices.IndexFunc(regressed, func(x float64) bool { return x < 0 }); row >= 0 {
			return fmt.Errorf("row %d of %s is negative and has no logarithm; set log: false", row+1, p.Column)
		}
		vecmath.Log(regressed, regressed)
	}
	fit := binMeans(s.elapsed, regressed, s.cut(p.Width.Seconds()))
	if slices.Max(fit.count) < 2 {
		return stage.Skip("needs more than one value of %s in an interval of %v", p.Column, p.Width)
	}
	factors := slices.Clone(fit.mean)
	if p.Log {
		vecmath.Exp(factors, factors)
	}
	var names, from, to []string
	for k, factor := range factors {
		if factor <= 0 {
			return fmt.Errorf("the mean of %s in interval %d is %g, so it cannot be divided out", p.Column, k+1, factor)
		}
		start, end := fit.bounds(k)
		names = append(names, fmt.Sprintf("a%d", k+1))
		from = append(from, clockText(s.clock(start+1e-6))) // past a break that falls at the start
		to = append(to, clockText(s.clock(end)))
	}
	s.emit("coefficients", append([]*table.Column{table.StringColumn("name", names), table.FloatColumn("value", fit.mean),
		table.FloatColumn("se", fit.se), table.IntColumn("n", fit.count), table.StringColumn("from", from), table.StringColumn("to", to)},
		s.timeColumns(fit.middles())...)...)
	s.finish(func(elapsed []float64) []float64 {
		out := make([]float64, len(elapsed))
		for i, at := range elapsed {
			out[i] = math.NaN()
			if finite(at) {
				out[i] = factors[fit.of(at)]
			}
		}
		return out
	})
	return nil
}

// clockText writes a clock to the second, as a time of day.
func clockText(seconds float64) string {
	if seconds < 0 {
		seconds += secondsPerDay
	}
	return market.Clock(market.Nanoseconds(math.Round(seconds))).String()
}
