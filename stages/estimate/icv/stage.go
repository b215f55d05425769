package icv

import (
	"cmp"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/stages/estimate/realized"
)

// Params of estimate.icv, the integrated conditional variance of an ACD model.
// It samples trades, fits one power ACD(1,1) to the durations of all days by
// exponential quasi-likelihood, sums duration over expected duration for each
// day, and multiplies by the variance that one duration stands for. A day of fewer than four
// trades is left out of the fit, and has a missing value.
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

	ticktable.PriceParams    `yaml:",inline"`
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
			PriceParams: ticktable.DefaultPrice, BusinessParams: ticktable.DefaultBusiness, YearParams: ticktable.DefaultYear,
		},
		Check: func(p params) error {
			return cmp.Or(ticktable.CheckList("estimators", p.Estimators), ticktable.CheckList("minutes", p.Minutes), p.Check())
		},
		Run:     run,
		Split:   ticktable.WholeSample[params],
		Columns: ticktable.Columns[params],
	})
}

func run(t *stage.Task, p params) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	s := &study{params: p, task: t, tape: tape, scratch: scratches.Get().(*scratch)}
	defer scratches.Put(s.scratch)
	tape.WarnOfFineSampling(t, ticktable.Seconds(slices.Min(p.Minutes)))
	if tape.FromBars() && slices.Contains(p.Estimators, "ME1") {
		t.Warn("ME1 is too low on bars, whose closes overshoot its threshold")
	}
	s.chooseDays()
	for _, minutes := range p.Minutes {
		s.intervals = append(s.intervals, ticktable.Seconds(minutes))
	}
	s.variance = s.totalVariance()
	if !(s.variance > 0) {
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
	s.emit()
	return nil
}

func (s *study) emit() {
	var names []string
	var counts []int64
	var converged []bool
	var values []float64
	for _, r := range s.results {
		names = append(names, r.estimator)
		counts = append(counts, int64(r.Durations))
		converged = append(converged, r.Converged)
		values = append(values, r.daily...)
	}
	column := func(name string, of func(result) float64) *table.Column {
		floats := make([]float64, len(s.results))
		for i, r := range s.results {
			floats[i] = of(r)
		}
		return table.FloatColumn(name, floats)
	}
	s.tape.WarnOfValues(s.task, values)
	cells := table.Of(table.StringColumn("estimator", names), column("minutes", func(r result) float64 { return r.minutes }))
	s.task.Emit("daily", s.tape.Cells(cells).With(table.FloatColumn("value", values), s.Volatility(values)))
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
