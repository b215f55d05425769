package covariance

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/simulate/price"
)

const allEstimators = "[cov, bipower, threshold, semicov_positive, semicov_negative, semicov_mixed, refresh, hayashi_yoshida, kernel, preaveraged, two_scale]"

// simulated returns the true covariances of simulate.prices, and a call on its symbols' trades.
func simulated(tb testing.TB, prices, trades string) (*table.Table, stagetest.Call) {
	drawn := stagetest.Run(tb, stagetest.Call{Stage: "simulate.prices", With: "{" + prices + "}"}).Outputs
	paths, _ := drawn["path"].Groups("symbol")
	days, _ := drawn["sessions"].Groups("symbol")
	var ticks []*table.Table
	for k := range paths {
		sessions := drawn["sessions"].Take(days[k])
		call := stagetest.Call{Stage: "simulate.trades", With: "{" + trades + "}", Seed: k + 1, In: drawn["path"].Take(paths[k]), Ports: map[string]*table.Table{"sessions": sessions}}
		ticks = append(ticks, ticktable.Label(stagetest.Run(tb, call).Out, sessions))
	}
	return drawn["covariance"], stagetest.Call{Stage: "estimate.covariance", In: table.Concat(ticks...), Ports: map[string]*table.Table{"sessions": drawn["sessions"]}}
}

// cells returns a column's values for one ordered pair.
func cells(rows *table.Table, column, symbol, other string) []float64 {
	var values []float64
	for row, value := range rows.Find(column).Floats() {
		if rows.Find("symbol").Text(row) == symbol && rows.Find("other").Text(row) == other {
			values = append(values, value)
		}
	}
	return values
}

func cell(t *testing.T, rows *table.Table, column, symbol, other string) float64 {
	t.Helper()
	values := cells(rows, column, symbol, other)
	if len(values) != 1 {
		t.Fatalf("%s and %s have %d rows", symbol, other, len(values))
	}
	return values[0]
}

func TestBiasUnderAsynchronousNoisyTrading(t *testing.T) {
	truth, call := simulated(t, "days: 100, step: 500ms, volatility: 0.3, correlation: 0.7, assets: [{symbol: A}, {symbol: B}]", "sparsity: 10, nsr: 0.01, tick: 0")
	want := cells(truth, "true_covariance", "A", "B")[0]
	// A previous tick is on average 10 s old, so a grid of d seconds keeps 1 - (10/d)(1 - exp(-d/10)) of the covariance.
	for with, share := range map[string]float64{
		"cov, minutes: 0.25": 1 - (1-math.Exp(-1.5))/1.5,
		"cov, minutes: 1":    1 - (1-math.Exp(-6))/6,
		"hayashi_yoshida":    1,
		"kernel":             1,
		"preaveraged":        1,
		"two_scale":          1,
	} {
		call.With = "{estimators: " + with + "}"
		result := stagetest.Run(t, call)
		testkit.Near(t, with, vecmath.Mean(cells(result.Out, "value", "A", "B"))/want, share, 0.04)
		if len(result.Warnings) > 0 && with != "hayashi_yoshida" { // its variances keep the noise
			t.Errorf("%s has the notices %q", with, result.Warnings)
		}
	}
}

func TestFadedCorrelationsGetANotice(t *testing.T) {
	for noise, notices := range map[string]int{"nsr: 0": 0, "nsr: 0.05": 1} {
		_, call := simulated(t, "days: 5, correlation: 0.7, assets: [{symbol: A}, {symbol: B}]", "tick: 0, "+noise)
		call.With = "{estimators: [hayashi_yoshida, kernel]}"
		result := stagetest.Run(t, call)
		testkit.Near(t, "notices with "+noise, float64(len(result.Warnings)), float64(notices), 0)
		if notices > 0 {
			tickstest.Warned(t, result, "hayashi_yoshida far nearer 0")
		}
	}
}

func randomAsset(random *rand.Rand) asset {
	var a asset
	for time := random.Int64N(10); len(a.time) < 2 || random.IntN(8) > 0; time += 1 + random.Int64N(4) {
		a.time = append(a.time, time)
		a.logPrice = append(a.logPrice, random.NormFloat64())
	}
	return a
}

func TestHayashiYoshidaEqualsItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		a, b := randomAsset(random), randomAsset(random)
		want, overlap := 0.0, false
		for i, x := range differences(a.logPrice) {
			for j, y := range differences(b.logPrice) {
				if a.time[i] < b.time[j+1] && b.time[j] < a.time[i+1] {
					want += x * y
					overlap = true
				}
			}
		}
		got := hayashiYoshida(a, b).value
		if overlap || !math.IsNaN(got) {
			testkit.Near(t, "estimate", got, want, 1e-12)
		}
	}
}

func TestKernelEqualsItsDefinition(t *testing.T) {
	a, b := []float64{1, -2, 3, 0.5, -1}, []float64{2, 1, -1, 4, 0.25}
	weights := []float64{0.9, 0.5, 0.1}
	want := vecmath.Dot(a, b)
	for i, weight := range weights {
		h := i + 1
		want += weight * (vecmath.Dot(a[h:], b[:5-h]) + vecmath.Dot(b[h:], a[:5-h]))
	}
	testkit.Near(t, "kernel", kernel(t.Context(), [][]float64{a, b}, weights)[0][1].value, want, 1e-12)
}

func TestRefreshTimes(t *testing.T) {
	r := refresh([]asset{
		{time: []int64{1, 2, 5, 6, 9}, logPrice: []float64{1, 2, 5, 6, 9}},
		{time: []int64{3, 4, 6, 7}, logPrice: []float64{3, 4, 6, 7}},
	})
	if want := []int64{3, 5, 6, 9}; !slices.Equal(r.time, want) {
		t.Errorf("times %v, want %v", r.time, want)
	}
	testkit.AllNear(t, "prices", slices.Concat(r.logPrice...), []float64{2, 5, 6, 9, 3, 4, 6, 7}, 0)
}

// steady is a symbol whose log price rises by a slope each minute, seen every minute of its hours on a date.
// It returns the trades and the session. edges are minutes: the open, both ends of any break, and the close.
func steady(symbol string, date int64, slope float64, edges ...int64) (trades, sessions *table.Table) {
	at := func(minute int64) int64 { return date*market.Day + minute*market.Minute }
	session := market.Session{Date: int32(date), Open: at(edges[0]), Close: at(edges[len(edges)-1])}
	var times []int64
	var prices []float64
	for k := 0; k < len(edges); k += 2 {
		if k > 0 {
			session.Breaks = append(session.Breaks, market.Period{From: at(edges[k-1]), To: at(edges[k])})
		}
		for minute := edges[k]; minute <= edges[k+1]; minute++ {
			times = append(times, at(minute))
			prices = append(prices, math.Exp(slope*float64(minute)))
		}
	}
	name := table.Of(table.StringColumn("symbol", []string{symbol}))
	trades = table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", slices.Repeat([]int64{date}, len(times))), table.FloatColumn("price", prices))
	return ticktable.Label(trades, name), ticktable.Label(ticktable.SessionTable([]market.Session{session}, ""), name)
}

// days gathers the results of steady.
type days struct{ trades, sessions []*table.Table }

func (d *days) add(trades, sessions *table.Table) {
	d.trades = append(d.trades, trades)
	d.sessions = append(d.sessions, sessions)
}

func (d *days) call(with string) stagetest.Call {
	return stagetest.Call{Stage: "estimate.covariance", With: "{" + with + "}", In: table.Concat(d.trades...), Ports: map[string]*table.Table{"sessions": table.Concat(d.sessions...)}}
}

func TestDifferentHours(t *testing.T) {
	var d days
	d.add(steady("A", 0, 0.01, 0, 100))
	d.add(steady("B", 0, 0.02, 40, 60, 70, 200))
	// They share 40 to 60 and 70 to 100. The first return after the break spans 11 minutes.
	const squaredMinutes = 49 + 11*11
	result := stagetest.Run(t, d.call("minutes: 1"))
	tickstest.Warned(t, result, "only those that all share")
	tickstest.Near(t, "covariance", cell(t, result.Out, "value", "A", "B"), squaredMinutes*0.01*0.02, 1e-10)
	tickstest.Near(t, "variance", cell(t, result.Out, "value", "A", "A"), squaredMinutes*0.01*0.01, 1e-10)

	d.add(steady("C", 0, 0.03, 150, 300))
	result = stagetest.Run(t, d.call("estimators: "+allEstimators))
	tickstest.Warned(t, result, "never all open at once")
	if slices.ContainsFunc(result.Out.Find("value").Floats(), func(v float64) bool { return !math.IsNaN(v) }) {
		t.Error("symbols that share no hours have values")
	}

	pairs := stagetest.Run(t, d.call("minutes: 1, pairwise: true")).Out
	tickstest.Near(t, "A's whole day", cell(t, pairs, "value", "A", "A"), 100*0.01*0.01, 1e-10)
	tickstest.Near(t, "B and C", cell(t, pairs, "value", "C", "B"), 50*0.02*0.03, 1e-10)
	tickstest.Near(t, "their correlation", cell(t, pairs, "correlation", "B", "C"), 1, 1e-10)
	tickstest.Near(t, "beta of C on B", cell(t, pairs, "beta", "C", "B"), 1.5, 1e-10)
	if value := cell(t, pairs, "value", "A", "C"); !math.IsNaN(value) {
		t.Errorf("A and C have %g", value)
	}
}

func TestASymbolMayMissADay(t *testing.T) {
	var d days
	d.add(steady("A", 0, 0.01, 0, 100))
	d.add(steady("A", 1, 0.01, 0, 100))
	d.add(steady("B", 1, 0.02, 0, 100))
	result := stagetest.Run(t, d.call(""))
	tickstest.Warned(t, result, "B is left out on days when it has no return: 1970-01-01")
	testkit.AllNear(t, "variances", cells(result.Out, "value", "A", "A"), []float64{0.05, 0.05}, 1e-12)
	testkit.AllNear(t, "betas", cells(result.Out, "beta", "B", "A"), []float64{2}, 1e-12)
}

func TestFewTicksGiveNoValueAndANotice(t *testing.T) {
	var d days
	d.add(steady("A", 0, 0.01, 0, 100))
	trades, sessions := steady("B", 0, 0, 0, 100)
	d.add(trades.Take([]int{50, 50, 51}), sessions)
	result := stagetest.Run(t, d.call("estimators: "+allEstimators))
	for _, text := range []string{"two_scale has too few", "kernel has too few", "preaveraged has too few", "cov gives a symbol no positive variance",
		"miss over a quarter", "B: days whose ticks cover only part", "bipower and threshold are too low"} {
		tickstest.Warned(t, result, text)
	}
}

func TestSemicovariancesAddUp(t *testing.T) {
	_, call := simulated(t, "days: 1, correlation: 0.3, assets: [{symbol: A}, {symbol: B}]", "")
	call.With = "{estimators: [cov, semicov_positive, semicov_negative, semicov_mixed]}"
	rows := stagetest.Run(t, call).Out
	for _, column := range []string{"value", "correlation", "beta"} {
		values := cells(rows, column, "A", "B")
		tickstest.Near(t, column, values[1]+values[2]+values[3], values[0], 1e-12)
	}
}

func TestProjection(t *testing.T) {
	m := newMatrix(2, func(i, j int) entry { return entry{value: []float64{1, 2, 1}[i+j]} }) // its eigenvalues are 3 and -1
	if m.semidefinite() || !m.project() || !m.semidefinite() {
		t.Error("the matrix must be positive semi-definite after its projection, and only then")
	}
	testkit.AllNear(t, "projection", []float64{m[0][0].value, m[0][1].value, m.correlation(0, 1)}, []float64{1.5, 1.5, 1}, 1e-12)

	_, call := simulated(t, "days: 10, correlation: 0.99, assets: [{symbol: A}, {symbol: B}, {symbol: C}]", "sparsity: 120")
	call.With = "{estimators: hayashi_yoshida}"
	plain := stagetest.Run(t, call)
	tickstest.Warned(t, plain, "hayashi_yoshida is not positive semi-definite")
	call.With = "{estimators: hayashi_yoshida, project: true}"
	projected := stagetest.Run(t, call)
	tickstest.Warned(t, projected, "was projected")
	if slices.Max(plain.Out.Find("correlation").Floats()) <= 1 || !(slices.Max(projected.Out.Find("correlation").Floats()) <= 1+1e-12) {
		t.Error("some correlation must exceed 1 before the projection, and none after it")
	}
}

func TestMidQuotesLeaveOutSymbolsWithoutThem(t *testing.T) {
	var d days
	d.add(steady("A", 0, 0.01, 0, 100))
	d.add(steady("B", 0, 0.02, 0, 100))
	call := d.call("price: mid")
	prices := d.trades[1].Find("price")
	call.Ports["quotes"] = d.trades[1].Without("price").With(prices.Renamed("bid"), prices.Renamed("ask"))
	result := stagetest.Run(t, call)
	tickstest.Warned(t, result, "A is left out: it needs quotes")
	tickstest.Near(t, "variance", cell(t, result.Out, "value", "B", "B"), 0.2, 1e-6)
}

func TestBadInput(t *testing.T) {
	var d days
	d.add(steady("A", 0, 0.01, 0, 100))
	d.add(steady("B", 0, 0.02, 0, 100))
	for want, spoil := range map[string]func(*stagetest.Call){
		"above fast":                 func(c *stagetest.Call) { c.With = "{slow: 2, fast: 2}" },
		"symbol":                     func(c *stagetest.Call) { c.In = c.In.Without("symbol") },
		"B: row 2 of trades is not ": func(c *stagetest.Call) { c.In = c.In.Take([]int{0, 1, 103, 102}) },
		"a point every": func(c *stagetest.Call) {
			c.With = "{minutes: [0.0001, 0.00011]}"
			c.Memory = 1
		},
	} {
		call := d.call("")
		spoil(&call)
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASymbolsNoticeStaysWhereItIsTheOther(t *testing.T) {
	inherited := []table.Notice{{Labels: table.Labels{{Name: "symbol", Value: "A"}}, Text: "a day was lost"}}
	rowsOfB := table.Of(table.StringColumn("symbol", []string{"B"}))
	kept := table.Marks{Notices: forAllPairs(inherited)}.About(rowsOfB).Notices
	if len(kept) != 1 || kept[0].Text != "A: a day was lost" {
		t.Errorf("the notices are %v", kept)
	}
}

func TestAnAxisCalledCorrelationGetsANotice(t *testing.T) {
	_, call := simulated(t, "days: 1, step: 10s, assets: [{symbol: A}, {symbol: B}]", "tick: 0")
	call.Labels = table.Labels{{Name: "correlation", Value: "0.5"}}
	tickstest.Warned(t, stagetest.Run(t, call), "hides the matrix axis")
}
