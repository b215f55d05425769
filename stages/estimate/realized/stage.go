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
// Overnight returns are left out. A day with too few trades for an estimator has a missing value.
type params struct {
	// Estimators are the measures. The two quarticities estimate the day's integral of the
	// fourth power of volatility. The semivariances are the parts of rv from falls and from rises. skewness is
	// sqrt(n) sum r^3 / rv^1.5 and kurtosis n sum r^4 / rv^2, for n returns r. The others estimate the day's variance,
	// and but for rv leave out its jumps, as tripower_quarticity does. threshold is rv without the returns that truncate drops.
	Estimators []string `yaml:"estimators" enum:"rv,bipower,tripower,minrv,medrv,quarticity,tripower_quarticity,semivariance_down,semivariance_up,skewness,kurtosis,threshold"`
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
	// Truncate makes threshold drop the returns above this many times sqrt(BV) n^-0.49, for the bipower variation BV of n returns.
	Truncate float64 `yaml:"truncate" above:"0" max:"1000"`

	ticktable.PriceParams    `yaml:",inline"`
	ticktable.BusinessParams `yaml:",inline"`
	ticktable.YearParams     `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.realized",
			Summary: "Daily realized variance, multipower variation, MinRV, MedRV, threshold variance, semivariances and higher moments in calendar, tick or business time.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "estimator, scheme, subsampled, minutes, date, value and, for a variance, volatility in annualised percent."}},
			By:      []string{"symbol"},
		},
		Defaults: params{
			Estimators: []string{"rv"}, Schemes: []string{"calendar"}, Minutes: []float64{5}, Subsample: []bool{false},
			CalendarStep: 5 * market.Second, BusinessStep: 2, Strides: "sample", Rescale: string(WholeDay), Truncate: intraday.ThresholdMultiple,
			PriceParams: ticktable.DefaultPrice, BusinessParams: ticktable.DefaultBusiness, YearParams: ticktable.DefaultYear,
		},
		Check:   check,
		Run:     run,
		Split:   ticktable.DailyValues[params],
		Columns: ticktable.Columns[params],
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

// NeedsWholeSample is true of business time, whose grid divides the variance of all days.
func (p params) NeedsWholeSample() bool { return slices.Contains(p.Schemes, "business") }

func run(t *stage.Task, p params) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	cells, err := p.cells(t, tape)
	if err != nil {
		return err
	}
	var samples []Sample
	for _, c := range cells {
		samples = append(samples, c.Sample)
	}
	days := len(tape.Days)
	values := make([]float64, len(p.Estimators)*len(cells)*days)
	byEstimator := slices.Collect(slices.Chunk(values, len(cells)*days))
	calculator := Calculator{truncate: p.Truncate, done: t.Context().Done()}
	for e, name := range p.Estimators {
		byCell := slices.Collect(slices.Chunk(byEstimator[e], days))
		calculator.Daily(byCell, Measure(name), tape.Series, samples, Rescale(p.Rescale))
	}
	if err := t.Context().Err(); err != nil {
		return err
	}
	p.warnOfValues(t, tape, byEstimator)
	tape.WarnOfFineSampling(t, ticktable.Seconds(slices.Min(p.Minutes)))
	p.warnOfStalePrices(t, tape)
	for e, name := range p.Estimators {
		variances := byEstimator[e]
		if !recipes[Measure(name)].isVariance() {
			variances = slices.Repeat([]float64{math.NaN()}, len(variances))
		}
		t.Emit("daily", tape.Cells(cellTable(name, cells)).With(table.FloatColumn("value", byEstimator[e]), p.Volatility(variances)))
	}
	return nil
}

func (p params) warnOfValues(t *stage.Task, tape *ticktable.Tape, byEstimator [][]float64) {
	var checked []float64
	for e, values := range byEstimator {
		if recipes[Measure(p.Estimators[e])].standardized {
			values = ticktable.OnlyMissing(values)
		}
		checked = append(checked, values...)
	}
	tape.WarnOfValues(t, checked)
}

// warnOfStalePrices names the days on which many returns in calendar time are zero for want
// of a trade. One such return takes the whole of a term that spans several.
func (p params) warnOfStalePrices(t *stage.Task, tape *ticktable.Tape) {
	spansSeveral := func(name string) bool { return recipes[Measure(name)].width > 1 || Measure(name) == Threshold }
	if !slices.Contains(p.Schemes, "calendar") || !slices.ContainsFunc(p.Estimators, spansSeveral) {
		return
	}
	shortest := ticktable.Seconds(slices.Min(p.Minutes))
	ticktable.WarnOfDays(t, "jump-robust measures are too low on days with fewer trades than calendar-time returns", tape.Days, func(d int) bool {
		day := tape.Series[d]
		return !day.Instantaneous() && float64(len(day.Clock)) < 0.9*day.Length/shortest // a few bars may be absent
	})
}
