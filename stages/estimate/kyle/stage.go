package kyle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.kyle, which regresses each day's returns on order flow, with no
// intercept. Given spot variances it also values information as variance / lambda x
// price. That is money a day if flow is in shares, and otherwise money a day for
// each share that a unit of flow stands for. A day whose lambda is not positive has no value.
type params struct {
	// Flow is the column of order flow, such as imbalance or net_volume.
	Flow string `yaml:"flow"`
	// MinIntervals is the least number of intervals with a return and a flow from which a day gets a lambda.
	MinIntervals int `yaml:"min_intervals" min:"2"`
	// Variance is the blocks' column of spot variance.
	Variance string `yaml:"variance"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.kyle",
			Summary: "Daily Kyle's lambda from returns and order flow, and the value of information.",
			Inputs: []stage.Port{
				{Name: "intervals", Doc: "date, return and order flow, as from sample.intervals on signed trades."},
				{Name: "blocks", Doc: "date, open and a spot variance, as in estimate.spotvol's fitted.", Optional: true},
			},
			Outputs: []stage.Port{
				{Name: "daily", Doc: "date, lambda, se, robust_se (HC1), r2 (uncentred) and n."},
				{Name: "information", Doc: "The blocks with their day's lambda, and information_value."},
			},
			By: []string{"symbol"},
		},
		Defaults: params{Flow: "imbalance", MinIntervals: 10, Variance: "smoothed_variance"},
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	in := t.Input("intervals")
	if !in.Has(p.Flow) && slices.Contains([]string{"imbalance", "net_volume"}, p.Flow) {
		return stage.Skip("needs order flow (%s), which comes from signed trades", p.Flow)
	}
	if err := checkIntervals(in, p); err != nil {
		return err
	}
	in = inDateOrder(in)
	days, err := ticktable.Dates(in)
	if err != nil {
		return err
	}
	returns, flows := in.Find("return").Floats(), in.Find(p.Flow).Floats()
	fits := make([]impact, len(days))
	firsts := make([]int, len(days))
	for d, day := range days {
		fits[d] = regress(returns[day.From:day.To], flows[day.From:day.To], p.MinIntervals)
		firsts[d] = day.From
	}
	if !slices.ContainsFunc(fits, func(f impact) bool { return !math.IsNaN(f.lambda) }) {
		return stage.Skip("needs a day with %d intervals that have a return and order flow", p.MinIntervals)
	}
	ticktable.WarnOfDays(t, fmt.Sprintf("some days have no lambda, for want of %d intervals with a return and of any order flow", p.MinIntervals),
		days, func(d int) bool { return math.IsNaN(fits[d].lambda) })
	ticktable.WarnOfDays(t, "on some days order flow fits the returns exactly, as when the price never moves, so lambda lacks a standard error",
		days, func(d int) bool { return !math.IsNaN(fits[d].lambda) && math.IsNaN(fits[d].robustSE) })
	column := func(name string, of func(impact) float64) *table.Column {
		values := make([]float64, len(fits))
		for i, f := range fits {
			values[i] = of(f)
		}
		return table.FloatColumn(name, values)
	}
	counts, lambdas := make([]int64, len(fits)), map[int64]float64{}
	for i, f := range fits {
		counts[i] = int64(f.n)
		lambdas[days[i].Date] = f.lambda
	}
	t.Emit("daily", table.Of(in.Find("date").Take(firsts),
		column("lambda", func(f impact) float64 { return f.lambda }), column("se", func(f impact) float64 { return f.se }),
		column("robust_se", func(f impact) float64 { return f.robustSE }), column("r2", func(f impact) float64 { return f.r2 }),
		table.IntColumn("n", counts)))
	if t.Input("blocks") == nil {
		t.Omit("information", "needs spot variances on the input blocks")
		return nil
	}
	return emitInformation(t, p, lambdas)
}

func checkIntervals(in *table.Table, p params) error {
	if _, err := in.Ints("date"); err != nil {
		return err
	}
	for _, name := range []string{"return", p.Flow} {
		values, err := in.Floats(name)
		if err != nil {
			return err
		}
		if row := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) }); row >= 0 {
			return fmt.Errorf("row %d: %s is infinite", row+1, name)
		}
	}
	return nil
}

// inDateOrder sorts the intervals, whose order does not matter to a day's regression.
func inDateOrder(in *table.Table) *table.Table {
	dates := in.Find("date").Ints()
	if slices.IsSorted(dates) || slices.Contains(dates, table.MissingInt) { // the refusal must name the row as given
		return in
	}
	rows := make([]int, len(dates))
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(dates[a], dates[b]) })
	return in.Take(rows)
}

func emitInformation(t *stage.Task, p params, lambdas map[int64]float64) error {
	blocks := t.Input("blocks")
	dates, err := blocks.Ints("date")
	if err != nil {
		return err
	}
	variances, err := blocks.Floats(p.Variance)
	if err != nil {
		return err
	}
	prices, err := blocks.Floats("open")
	if err != nil {
		return err
	}
	lambda, value := make([]float64, len(dates)), make([]float64, len(dates))
	for i, date := range dates {
		var found bool
		if lambda[i], found = lambdas[date]; !found {
			lambda[i] = math.NaN()
		}
		value[i] = informationValue(variances[i], lambda[i], prices[i])
	}
	t.Emit("information", blocks.With(table.FloatColumn("lambda", lambda), table.FloatColumn("information_value", value)))
	return nil
}
