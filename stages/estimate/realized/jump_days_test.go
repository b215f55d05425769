package realized

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// oneMinutePrices are the 22 days behind jumps.csv.
func oneMinutePrices(t *testing.T) *table.Table {
	var times, dates []int64
	var prices []float64
	for _, row := range realdata.Rows(t, "data/highfrequency-misc/sampleOneMinuteData.csv") {
		stamp, err := time.Parse(time.DateTime, row["DT"])
		if err != nil {
			t.Fatal(err)
		}
		times = append(times, stamp.UnixNano())
		dates = append(dates, stamp.UnixNano()/market.Day)
		prices = append(prices, row.Float(t, "STOCK"))
	}
	return table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", dates), table.FloatColumn("price", prices))
}

func TestJumpTestsMatchTheReference(t *testing.T) {
	prices := oneMinutePrices(t)
	rows := tickstest.FieldRows(t, "jumps.csv")
	for _, row := range rows {
		s := row.Setting
		what := fmt.Sprint(row)
		if strings.HasPrefix(row.Measure, "lee_mykland") {
			tickstest.Near(t, what, leeMyklandItem(t, prices, row), row.Value, 1e-8)
			continue
		}
		with := fmt.Sprintf("{tests: %s, minutes: %s, p: %s, k: %s}", row.Measure, s["minutes"], cmp.Or(s["p"], "4"), cmp.Or(s["k"], "2"))
		out := stagetest.Run(t, stagetest.Call{Stage: "test.jump_days", With: with, In: prices}).Out
		got := tickstest.OnDate(out, map[string]string{"z": "statistic", "ratio": "ratio"}[row.Item], row.Sample)
		if row.Measure == jiangOomen {
			testkit.Near(t, what, got, row.Value, 1e-5)
		} else {
			tickstest.Near(t, what, got, row.Value, 1e-8)
		}
	}
	t.Logf("%d rows were compared", len(rows))
}

func leeMyklandItem(t *testing.T, prices *table.Table, row tickstest.FieldRow) float64 {
	with := fmt.Sprintf("{window: %s}", row.Setting["K"])
	if row.Measure == "lee_mykland_day" {
		with = fmt.Sprintf("{window: %s, scope: day}", row.Setting["K"])
	}
	result := stagetest.Run(t, stagetest.Call{Stage: "test.lee_mykland", With: with, In: prices})
	own := func(port, column string) []float64 {
		out := result.Outputs[port]
		all, _ := out.Floats(column)
		var values []float64
		for i, date := range out.Find("date").Strings() {
			if date == row.Sample || row.Sample == "all" {
				values = append(values, all[i])
			}
		}
		return values
	}
	total := 0.0
	switch row.Item {
	case "critical":
		return own("daily", "critical")[0]
	case "jumps":
		return float64(len(own("jumps", "size")))
	case "tested":
		return vecmath.Sum(own("daily", "tested"))
	case "max_abs_z":
		for _, z := range own("returns", "statistic") {
			if math.Abs(z) > total {
				total = math.Abs(z)
			}
		}
		return total
	}
	position, err := strconv.Atoi(strings.TrimPrefix(row.Item, "z"))
	if err != nil {
		t.Fatal(err)
	}
	return own("returns", "statistic")[position-1]
}

// minuteDays are days of 390 normal returns with a variance of 1e-4, and a jump of some size in the 200th.
func minuteDays(days int, jump float64) Series {
	random := rng.New([32]byte{7})
	s := make(Series, days)
	for d := range s {
		day := Day{Length: tickstest.DaySeconds, Clock: make([]float64, 391), LogPrice: make([]float64, 391)}
		for i := range day.Clock {
			day.Clock[i] = 60 * float64(i)
			day.LogPrice[i] = 0.01 / math.Sqrt(390) * random.Normal()
		}
		day.LogPrice[200] += jump
		vecmath.CumSum(day.LogPrice, day.LogPrice)
		s[d] = day
	}
	return s
}

func TestSizeAndPowerOfTheDailyTests(t *testing.T) {
	calm, jumping := minuteDays(1000, 0), minuteDays(100, -0.01)
	for _, name := range []string{bnsLinear, bnsLog, bnsLogMax, bnsRatioMax, bns2006, huangTauchen, jiangOomen, aitSahaliaJacod} {
		rate := func(s Series) float64 {
			with := fmt.Sprintf("{tests: %s, minutes: 1, level: 0.05}", name)
			jumps, _ := stagetest.Run(t, tickstest.Call("test.jump_days", with, s)).Out.Floats("jump")
			return vecmath.Mean(jumps)
		}
		testkit.Near(t, name+"'s size", rate(calm), 0.055, 0.03)
		if power := rate(jumping); !(power > 0.7) {
			t.Errorf("%s finds %g of the jumps", name, power)
		}
	}
}

func TestLeeMyklandFindsTheTimeAndSizeOfAJump(t *testing.T) {
	for _, scope := range []string{"sample", "day"} {
		s := minuteDays(4, 0)
		vecmath.Shift(s[2].LogPrice[300:], s[2].LogPrice[300:], -0.005)
		result := stagetest.Run(t, tickstest.Call("test.lee_mykland", "{minutes: 1, scope: "+scope+"}", s))
		jumps := result.Out
		if jumps.Len() != 1 || jumps.Find("date").Text(0) != "2020-01-08" || len(result.Warnings) > 0 {
			t.Fatalf("%s: jumps at %q, and the notices %q", scope, jumps.Find("time").Strings(), result.Warnings)
		}
		testkit.Near(t, "clock", jumps.Find("clock").Floats()[0], 14.5*3600, 0)
		testkit.Near(t, "size", jumps.Find("size").Floats()[0], s[2].LogPrice[300]-s[2].LogPrice[299], 1e-14)
	}
}

func TestLeeMyklandHoldsItsLevel(t *testing.T) {
	daily := stagetest.Run(t, tickstest.Call("test.lee_mykland", "{minutes: 1, scope: day, level: 0.05}", minuteDays(1000, 0))).Outputs["daily"]
	jumps, _ := daily.Floats("jumps")
	testkit.Near(t, "false jumps a day", vecmath.Mean(jumps), 0.05, 0.03)
	law := largestOf(1000)
	testkit.Near(t, "the p-value of the critical value", law.pValue(law.critical(0.01)), 0.01, 1e-12)
}

func TestDoubtfulJumpTestsAreMarked(t *testing.T) {
	for _, name := range []string{"test.jump_days", "test.lee_mykland"} {
		tickstest.Warned(t, withDay(t, name, "{}", []float64{9}, []float64{4}), "not tested for jumps: 2020-01-07")
		tickstest.Warned(t, stagetest.Run(t, tickstest.Call(name, "{minutes: 0.1}", tickstest.Walk(1, 1, 10, tickstest.Flat))), "returns are zero")
	}
	wildOpens := tickstest.Walk(2, 20, 10, func(_ int, share float64) float64 { return 1e-4 * (1 + 30*math.Exp(-40*share)) })
	tickstest.Warned(t, stagetest.Run(t, tickstest.Call("test.lee_mykland", "{}", wildOpens)), "first tenth of a day")
	_, err := stagetest.Try(t, tickstest.Call("test.lee_mykland", "{window: 270}", minuteDays(2, 0)))
	if err == nil || !strings.Contains(err.Error(), "a window of 270") {
		t.Errorf("a window longer than the sample gives %v", err)
	}
}

func TestTheFirstWindowIsTestedUnlessItIsGiven(t *testing.T) {
	s := minuteDays(4, 0)
	vecmath.Shift(s[0].LogPrice[5:], s[0].LogPrice[5:], 0.01)
	result := stagetest.Run(t, tickstest.Call("test.lee_mykland", "{}", s))
	if len(result.Warnings) > 0 {
		t.Errorf("ordinary days have the notices %q", result.Warnings)
	}
	testkit.AllNear(t, "the jump's clock", result.Out.Find("clock").Floats(), []float64{9.5*3600 + 300}, 0)
	testkit.AllNear(t, "tested", result.Outputs["daily"].Find("tested").Floats(), []float64{78, 78, 78, 78}, 0)
	tickstest.Warned(t, stagetest.Run(t, tickstest.Call("test.lee_mykland", "{window: 100}", s)), "within the first window")

	z := make([]float64, 3)
	testStartUp(z, []float64{1, 2, 3, 4, 5}, 4)
	for i, meanProduct := range []float64{(6 + 12 + 20) / 3.0, (12 + 20) / 2, (2 + 20) / 2} {
		testkit.Near(t, "z", z[i], float64(i+1)/math.Sqrt(math.Pi/2*meanProduct), 1e-14)
	}
}

func TestPeriodicityTellsAVolatileOpenFromAJump(t *testing.T) {
	s := tickstest.Walk(2, 200, 30, func(_ int, share float64) float64 { return 1e-4 * (1 + 15*math.Exp(-20*share)) })
	late := s[100].LogPrice[len(s[100].LogPrice)/2:]
	vecmath.Shift(late, late, 0.012)
	plain := stagetest.Run(t, tickstest.Call("test.lee_mykland", "{}", s))
	tickstest.Warned(t, plain, "periodicity: true")
	if plain.Out.Len() < 20 {
		t.Errorf("only %d jumps without the correction", plain.Out.Len())
	}
	corrected := stagetest.Run(t, tickstest.Call("test.lee_mykland", "{periodicity: true}", s))
	testkit.AllNear(t, "the jump's size", corrected.Out.Find("size").Floats(), []float64{0.012}, 0.003)
	if len(corrected.Warnings) > 0 {
		t.Errorf("the notices %q", corrected.Warnings)
	}
	tickstest.Warned(t, stagetest.Run(t, tickstest.Call("test.lee_mykland", "{periodicity: true}", s[:2])), "under 20 days")
}

func TestWeightedDeviationIgnoresJumps(t *testing.T) {
	random := rng.New([32]byte{3})
	values := make([]float64, 40000)
	for i := range values {
		values[i] = 2 * random.Normal()
	}
	vecmath.Fill(values[:200], 100)
	testkit.Near(t, "the scale", weightedDeviation(values), 2, 0.03)
}

func TestTestsOfFewReturnsAreMarked(t *testing.T) {
	tickstest.Warned(t, stagetest.Run(t, tickstest.Call("test.jump_days", "{minutes: 30}", minuteDays(1, 0))), "under 20 returns")
}
