package realized

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.realized, which measures each day's variation from its log
// returns, for every combination of estimators, schemes, subsample and minutes.
// Overnight returns are left out. A day too short for an estimator has a missing value.
type params struct {
	// Estimators are the measures. The two quarticities estimate the day's integral of the
	// fourth power of volatility, the others its variance. All but rv and quarticity are robust to jumps.
	Estimators []string `yaml:"estimators" enum:"rv,bipower,tripower,minrv,medrv,quarticity,tripower_quarticity"`
	// Schemes are the clocks on which prices are sampled: at equal times, after equal
	// numbers of trades, or after equal amounts of estimated variance.
	Schemes []string `yaml:"schemes" enum:"calendar,tick,business"`
	// Minutes are the mean lengths of the returns.
	Minutes []float64 `yaml:"minutes" min:"0.0001" max:"1440"`
	// Subsample says whether to average over shifted grids. [false, true] gives both.
	Subsample []bool `yaml:"subsample"`
	// CalendarStep is the shift between subsampled calendar grids. It must divide each of minutes.
	CalendarStep market.Span `yaml:"calendar_step"`
	// BusinessStep is the shift between subsampled business-time grids, in mean trade durations.
	BusinessStep float64 `yaml:"business_step" min:"0.1" max:"1e6"`
	// Strides says where subsampled tick-time and business-time returns meet their mean length: over the
	// whole sample, so that busy or volatile days have more of them, or on each day.
	Strides string `yaml:"strides" enum:"sample,day"`
	// Rescale makes up for what the day's ends lose. terms multiplies a sum over pairs or triples of n
	// returns by n/(n-1) or n/(n-2). day also makes up for the returns that a shifted grid lacks at the
	// open and close, about one in all. none leaves the plain sum.
	Rescale string `yaml:"rescale" enum:"none,terms,day"`

	ticktable.BusinessParams `yaml:",inline"`
	ticktable.YearParams     `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.realized",
			Summary: "Daily realized variance, multipower variation, MinRV, MedRV and quarticity in calendar, tick or business time.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "estimator, scheme, subsampled, minutes, date, value and, for a variance, volatility in annualised percent."}},
			By:      []string{"symbol"},
		},
		Defaults: params{
			Estimators: []string{"rv"}, Schemes: []string{"calendar"}, Minutes: []float64{5}, Subsample: []bool{false},
			CalendarStep: 5 * market.Second, BusinessStep: 2, Strides: "sample", Rescale: string(WholeDay),
			BusinessParams: ticktable.DefaultBusiness, YearParams: ticktable.DefaultYear,
		},
		Check: check,
		Run:   run,
	})
}

func check(p params) error {
	for _, minutes := range p.Minutes {
		divides := p.CalendarStep > 0 && market.Nanoseconds(60*minutes)%int64(p.CalendarStep) == 0
		if !divides && slices.Contains(p.Schemes, "calendar") && slices.Contains(p.Subsample, true) {
			return stage.BadParam("calendar_step", "%s does not divide %g minutes", p.CalendarStep, minutes)
		}
	}
	return cmp.Or(ticktable.CheckList("estimators", p.Estimators), ticktable.CheckList("schemes", p.Schemes),
		ticktable.CheckList("minutes", p.Minutes), ticktable.CheckList("subsample", p.Subsample), p.Check())
}

func run(t *stage.Task, p params) error {
	tape, err := ticktable.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	var samples []Sample
	var schemes []string
	var subsampled []bool
	var minutes []float64
	for _, scheme := range p.Schemes {
		plain, shifted, err := p.samples(tape, scheme)
		if err != nil {
			return err
		}
		for _, subsample := range p.Subsample {
			chosen := plain
			if subsample {
				chosen = shifted
			}
			for k, sample := range chosen {
				if subsample && scheme != "calendar" && p.Strides == "day" {
					sample.Interval = ticktable.Seconds(p.Minutes[k])
				}
				samples, schemes = append(samples, sample), append(schemes, scheme)
				subsampled, minutes = append(subsampled, subsample), append(minutes, p.Minutes[k])
			}
		}
	}
	var calculator Calculator
	for _, name := range p.Estimators {
		if err := t.Context().Err(); err != nil {
			return err
		}
		values := make([]float64, len(samples)*len(tape.Series))
		calculator.Daily(slices.Collect(slices.Chunk(values, len(tape.Series))), Measure(name), tape.Series, samples, Rescale(p.Rescale))
		warnOfMissing(t, values)
		variances := values
		if recipes[Measure(name)].quartic {
			variances = slices.Repeat([]float64{math.NaN()}, len(values))
		}
		cells := table.Of(table.StringColumn("estimator", slices.Repeat([]string{name}, len(samples))),
			table.StringColumn("scheme", schemes), table.BoolColumn("subsampled", subsampled), table.FloatColumn("minutes", minutes))
		t.Emit("daily", tape.Cells(cells).With(table.FloatColumn("value", values), p.Volatility(variances)))
	}
	return nil
}

func warnOfMissing(t *stage.Task, values []float64) {
	if slices.ContainsFunc(values, math.IsNaN) {
		t.Warn("days with too few returns for an estimator have no value")
	}
}

// samples returns one scheme's samples for each of the minutes. Subsampled ones may be left out unless wanted.
func (p params) samples(tape *ticktable.Tape, scheme string) (plain, subsampled []Sample, err error) {
	intervals := make([]float64, len(p.Minutes))
	for k, minutes := range p.Minutes {
		intervals[k] = ticktable.Seconds(minutes)
	}
	switch {
	case scheme == "tick":
		plain, subsampled = TickSamples(tape.Series, intervals)
	case scheme == "business":
		clock, err := p.Clock(tape.Series)
		if err != nil {
			return nil, nil, err
		}
		plain, subsampled = BusinessSamples(tape.Series, clock, intervals, p.BusinessStep)
	case slices.Contains(p.Subsample, true):
		if err := tape.CheckGrid(p.CalendarStep.Seconds()); err != nil {
			return nil, nil, err
		}
		plain, subsampled = CalendarSamples(tape.Series, intervals, p.CalendarStep.Seconds())
	default:
		if err := tape.CheckGrid(slices.Min(intervals)); err != nil {
			return nil, nil, err
		}
		for _, interval := range intervals {
			plain = append(plain, Sample{Grid: intraday.Calendar(tape.Series, interval), Stride: 1})
		}
	}
	return plain, subsampled, nil
}
