package icv

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/stages/estimate/realized"
)

// Params of estimate.icv, the integrated conditional variance of an ACD model.
// It samples trades, fits one power ACD(1,1) to the durations of all days by
// exponential quasi-likelihood, sums duration over expected duration for each
// day, and multiplies by the variance that one duration stands for.
type params struct {
	// Estimators are the methods of Dong and Tse (2017). ME1 samples price events, and takes the squared
	// threshold as one event's variance. ME2 takes instead the tripower variation of all days over the
	// number of durations. ME3 is ME2 on trades sampled in business time.
	Estimators []string `yaml:"estimators" enum:"ME1,ME2,ME3"`
	// Minutes are the mean times between sampled trades. One threshold for the log price is searched for each.
	Minutes []float64 `yaml:"minutes" min:"0.0001" max:"1440"`
	// Transform is the clock of the durations: trades lets time pass with the number of
	// trades that all days have at each second, as deseasonalize.time does.
	Transform string `yaml:"transform" enum:"trades,none"`
	// WholeDay lists the estimators that also integrate over the time before a day's first sampled trade and
	// after its last. The others sum whole durations only. That leaves ME1 short by about one duration a day,
	// and makes ME2 and ME3 match the tripower variation on average; if listed, they exceed it by about as much.
	WholeDay []string `yaml:"whole_day" enum:"ME1,ME2,ME3"`
	// VarianceReturns is the mean length of the returns in that tripower variation, which is subsampled in tick time.
	VarianceReturns market.Span `yaml:"variance_returns"`
	// Rescale is as in estimate.realized, for that tripower variation.
	Rescale string `yaml:"rescale" enum:"none,terms,day"`

	ticktable.BusinessParams `yaml:",inline"`
	ticktable.YearParams     `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.icv",
			Summary: "Daily variance from a power ACD model of price or business-time durations (ME1, ME2, ME3).",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{
				{Name: "daily", Doc: "estimator, minutes, date, value, and volatility in annualised percent."},
				{Name: "fits", Doc: "estimator, minutes, durations, threshold, event_variance, omega, alpha, beta, lambda, loglik and converged."},
			},
			By: []string{"symbol"},
		},
		Defaults: params{
			Estimators: []string{"ME1", "ME2", "ME3"}, Minutes: []float64{5}, Transform: "trades",
			VarianceReturns: 3 * market.Minute, Rescale: string(realized.WholeDay),
			BusinessParams: ticktable.DefaultBusiness, YearParams: ticktable.DefaultYear,
		},
		Check: func(p params) error {
			return cmp.Or(ticktable.CheckList("estimators", p.Estimators), ticktable.CheckList("minutes", p.Minutes), p.Check())
		},
		Run: run,
	})
}

// result is one estimator at one sampling interval.
type result struct {
	Fit
	estimator                         string
	minutes, threshold, eventVariance float64
}

// study is what the estimators of one task share.
type study struct {
	params
	task      *stage.Task
	series    intraday.Series
	intervals []float64
	variance  float64 // V_m
	activity  *intraday.ActivityClock
	*scratch
	results []result
}

// scratch is memory that tasks hand on to each other.
type scratch struct {
	durations Durations
	fitter    Fitter
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func run(t *stage.Task, p params) error {
	tape, err := ticktable.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	s := &study{params: p, task: t, series: tape.Series, scratch: scratches.Get().(*scratch)}
	defer scratches.Put(s.scratch)
	if p.Transform == "trades" {
		s.activity = intraday.NewActivityClock(s.series)
	}
	if tape.HasTies {
		s.series = s.series.WithoutTies()
	}
	for _, minutes := range p.Minutes {
		s.intervals = append(s.intervals, ticktable.Seconds(minutes))
	}
	if s.variance = s.totalVariance(); !(s.variance > 0) {
		return stage.Skip("needs a day with three returns of %s in a row that are not zero", p.VarianceReturns)
	}
	if err := s.fitPriceEvents(); err != nil {
		return err
	}
	if err := s.fitBusinessTime(); err != nil {
		return err
	}
	if len(s.results) == 0 {
		return stage.Skip("needs %d durations of %g minutes", MinDurations, slices.Min(p.Minutes))
	}
	slices.SortStableFunc(s.results, func(a, b result) int {
		return slices.Index(p.Estimators, a.estimator) - slices.Index(p.Estimators, b.estimator)
	})
	s.emit(tape)
	return nil
}

// totalVariance is V_m. Days too short for tripower variation are taken to have the others' variance per second.
func (s *study) totalVariance() float64 {
	var calculator realized.Calculator
	var sum, seconds float64
	stride := s.series.Stride(s.VarianceReturns.Seconds())
	for _, day := range s.series {
		if v := calculator.Subsampled(realized.Tripower, day.LogPrice, stride, realized.Rescale(s.Rescale)); !math.IsNaN(v) {
			sum, seconds = sum+v, seconds+day.Length
		}
	}
	return sum * (s.series.Length() / seconds)
}

func (s *study) fitPriceEvents() error {
	if !slices.Contains(s.Estimators, "ME1") && !slices.Contains(s.Estimators, "ME2") {
		return nil
	}
	for k, found := range SearchEvents(s.series, s.intervals, s.variance) {
		if err := s.fit(found.Grid, k, found.Threshold, "ME1", "ME2"); err != nil {
			return err
		}
	}
	return nil
}

func (s *study) fitBusinessTime() error {
	if !slices.Contains(s.Estimators, "ME3") {
		return nil
	}
	clock, err := s.Clock(s.series)
	if err != nil {
		return err
	}
	for k, grid := range intraday.Business(s.series, clock, s.intervals...) {
		if err := s.fit(grid, k, math.NaN(), "ME3"); err != nil {
			return err
		}
	}
	return nil
}

// fit adds the results of those estimators that are wanted and share the grid of interval k.
func (s *study) fit(grid intraday.Grid, k int, threshold float64, estimators ...string) error {
	if err := s.task.Context().Err(); err != nil {
		return err
	}
	what := fmt.Sprintf("%g-minute price durations", s.Minutes[k])
	if math.IsNaN(threshold) {
		what = fmt.Sprintf("%g-minute business-time durations", s.Minutes[k])
	}
	s.durations.Measure(s.series, grid, s.activity)
	fit, err := Integrate(s.task.Context(), &s.fitter, &s.durations)
	switch {
	case errors.As(err, &TooFewError{}):
		s.task.Warn("the %s are fewer than %d, and give no estimate", what, MinDurations)
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", what, err)
	case !fit.Converged:
		s.task.Warn("the power ACD of the %s did not converge", what)
	}
	if ratio := float64(grid.Points()) * s.intervals[k] / s.series.Length(); ratio < 0.75 || float64(fit.Durations)*s.intervals[k] > 1.25*s.series.Length() {
		s.task.Warn("the number of %s misses its target by over a quarter: trades are too sparse, or prices too coarse", what)
	}
	for _, estimator := range estimators {
		r := result{fit, estimator, s.Minutes[k], threshold, s.variance / float64(fit.Durations)} // V_D
		if estimator == "ME1" {
			r.eventVariance = threshold * threshold
		}
		if slices.Contains(s.Estimators, estimator) {
			s.results = append(s.results, r)
		}
	}
	return nil
}

func (s *study) emit(tape *ticktable.Tape) {
	n, days := len(s.results), len(s.series)
	names, counts, converged, values := make([]string, n), make([]int64, n), make([]bool, n), make([]float64, n*days)
	for i, r := range s.results {
		names[i], counts[i], converged[i] = r.estimator, int64(r.Durations), r.Converged
		daily := values[i*days:][:days]
		vecmath.Scale(daily, r.Sums, r.eventVariance) // (6)
		if slices.Contains(s.WholeDay, r.estimator) {
			vecmath.AddScaled(daily, daily, r.Ends, r.eventVariance)
		}
	}
	column := func(name string, of func(result) float64) *table.Column {
		floats := make([]float64, n)
		for i, r := range s.results {
			floats[i] = of(r)
		}
		return table.FloatColumn(name, floats)
	}
	cells := table.Of(table.StringColumn("estimator", names), column("minutes", func(r result) float64 { return r.minutes }))
	s.task.Emit("daily", tape.Cells(cells).With(table.FloatColumn("value", values), s.Volatility(values)))
	s.task.Emit("fits", cells.With(
		table.IntColumn("durations", counts),
		column("threshold", func(r result) float64 { return r.threshold }),
		column("event_variance", func(r result) float64 { return r.eventVariance }),
		column("omega", func(r result) float64 { return r.Omega }),
		column("alpha", func(r result) float64 { return r.Alpha }),
		column("beta", func(r result) float64 { return r.Beta }),
		column("lambda", func(r result) float64 { return r.Lambda }),
		column("loglik", func(r result) float64 { return r.LogLik }),
		table.BoolColumn("converged", converged)))
}
