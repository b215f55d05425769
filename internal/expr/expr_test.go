package expr

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

type columns map[string]Vector

func (c columns) Len() int        { return c["x"].Len() }
func (c columns) Names() []string { return slices.Sorted(maps.Keys(c)) }
func (c columns) Vector(name string) (Vector, bool) {
	v, ok := c[name]
	return v, ok
}

func sampleRows() columns {
	zone := time.FixedZone("EST", -5*3600)
	open := time.Date(2016, 1, 22, 9, 30, 0, 0, zone).UnixNano()
	return columns{
		"x":      {Kind: Float, Floats: []float64{4, 1, math.NaN(), 2.5}},
		"k":      {Kind: Int, Ints: []int64{3, 1, 3, 7}},
		"symbol": {Kind: String, Strings: []string{"IBM", "C", "", "IBM"}},
		"a b":    {Kind: Bool, Floats: []float64{1, 0, 1, math.NaN()}},
		"time":   {Kind: Time, Zone: zone, Ints: []int64{open, open + 15e8, MissingInt, open + 14*3600e9}},
	}
}

func evaluate(source string, env Env) (Vector, error) {
	e, err := Parse(source)
	if err != nil {
		return Vector{}, err
	}
	return e.Eval(env)
}

func TestValues(t *testing.T) {
	for source, want := range map[string]string{
		"1 + 2 * 3 - 4 / 8": "6.5", "-2 ^ 2": "-4", "2 ^ 3 ^ 2": "512", "2 ** -1": "0.5", "-7 % 3": "2", "10 - 3 - 2": "5",
		"x * k": "12|1||17.5", "x > 2": "true|false||true", "x > 2 or k == 3": "true|false|true|true",
		"x > 2 and k == 1": "false|false|false|false", "not x > 2": "false|true||false", "!`a b`": "false|true|false|",
		"k in [1, 7]": "false|true|false|true", "symbol not in ['IBM']": "false|true|true|false", "1 in k": "true", "k in []": "false|false|false|false",
		"if(x > 3, 'big', x > 2, 'mid', 'other')": "big|other|other|mid", "if(k == 3, symbol, missing)": "IBM|||", "if(k > 1, k)": "3||3|7",
		"coalesce(x, k)": "4|1|3|2.5", "is_missing(symbol)": "false|false|true|false", "symbol == ''": "false|false|true|false",
		"column('size', 1)": "1|1|1|1", "min(x, 2)": "2|1||2", "max(x)": "4", "min(symbol)": "C", "at_max(symbol, k)": "IBM",
		"lag(x)": "|4|1|", "lead(k, 2, 0)": "3|7|0|0", "diff(k)": "|-2|2|4", "diff(time)": "|1.5||", "cumsum(x)": "4|5||7.5",
		"cummean(x)": "4|2.5||2.5", "fill(x)": "4|1|1|2.5", "rank(k)": "2|1|2|4", "dense_rank(-k)": "2|3|2|1", "ntile(k, 2)": "1|1|2|2",
		"index(symbol)": "1|2|3|1", "row_number()": "1|2|3|4", "x - mean(x)": "1.5|-1.5||0",
		"count()": "4", "count(x)": "3", "count_distinct(symbol)": "2", "sum(k > 1)": "3", "sum(1)": "4", "var(x)": "2.25", "sd(0.1)": "0",
		"median(k)": "3", "quantile(k, 0.25)": "2.5", "last(symbol)": "IBM", "mean(if(k == 3, x))": "4", "list(symbol)": "IBM, C, IBM",
		"any(x > 3)": "true", "all(x > 3)": "false", "weighted_mean(k, x > 2)": "5", "cor(k, 1)": "",
		"format('%s: %.1f%%', symbol, x)": "IBM: 4.0%|C: 1.0%||IBM: 2.5%", "format('%02d', k)": "03|01|03|07", "concat('k', 1)": "k1",
		"substr('αβγ', 2)": "βγ", "extract('beta_12', '_(\\d+)')": "12", "number('1e3')": "1000", "'it''s' + '!'": "it's!", "round(first(pi), 2)": "3.14",
		"hour(time)": "9|9||23", "time_of_day(first(time))": "34200", "date(last(time))": "2016-01-22", "weekday('2016-01-24')": "7",
		"date('2016-01-22T23:00:00-05:00')": "2016-01-22",
		"year_month(time)":                  "2016-01|2016-01||2016-01", "month_start('2016-02-29')": "2016-02-01", "date('2016-03') - date('2016-02')": "29",
		"time < '2016-01-22 09:30:01'": "true|false||false", "format_time(first(time) + 60, '%e %b %H:%M')": "22 Jan 09:31",
	} {
		v, err := evaluate(source, sampleRows())
		var got []string
		for i := range v.Len() {
			got = append(got, v.Text(i))
		}
		if err != nil || strings.Join(got, "|") != want {
			t.Errorf("%s = %q, %v; want %q", source, got, err, want)
		}
	}
}

// The distributions' values are those of printed tables; the moments of k follow from its
// deviations -0.5, -2.5, -0.5 and 3.5.
func TestStatistics(t *testing.T) {
	for source, want := range map[string]float64{
		"pnorm(1.959964)": 0.975, "qnorm(0.995)": 2.575829, "dnorm(0)": 1 / math.Sqrt(2*math.Pi),
		"qchisq(0.95, 10)": 18.307038, "pchisq(3, 2)": 1 - math.Exp(-1.5), "log(pchisq_upper(200, 2))": -100,
		"qt(0.975, 5)": 2.570582, "pt(1, 1)": 0.75, "dt(0, 1)": 1 / math.Pi,
		"skewness(k)": 6.75 / math.Pow(4.75, 1.5), "kurtosis(k)": 47.3125 / (4.75 * 4.75), "autocor(k, 1)": 0.75 / 19,
		"cor(k, 1 - 2*k)": -1, "cov(k, k)": 19.0 / 3, "rms(k)": math.Sqrt(17),
	} {
		v, err := evaluate(source, sampleRows())
		if err != nil {
			t.Fatal(err)
		}
		testkit.AllNear(t, source, v.Floats, []float64{want}, 1e-6)
	}
}

func TestRollingSumMatchesDirectSum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 23)
	for i := range x {
		x[i] = float64(random.IntN(100))
	}
	x[9] = math.NaN()
	for n := 1; n < 26; n++ {
		v, err := evaluate("rolling_sum(x, n)", columns{"x": {Kind: Float, Floats: x}, "n": scalar(Int, float64(n)).Expand(len(x))})
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range v.Floats {
			want := math.NaN()
			if i+1 >= n {
				want = sum(x[i+1-n : i+1])
			}
			if got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Errorf("n = %d, row %d: got %v, want %v", n, i, got, want)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"1 + ":          "character 5: expected a value, found the end",
		"λ + maen(x)":   `character 5: unknown function "maen"; did you mean "mean"?`,
		"ifelse(x,1,2)": `did you mean "if"?`,
		"2 * symbl":     `character 5: no column "symbl"; did you mean "symbol"?`,
		"zzz":           "choose from a b, k, symbol, time, x",
		"k = 3":         `write "=="`, "1 < k < 3": "do not chain", "(x": `expected ")"`, "'a": "not closed", "1.2.3": "not a number",
		"quantile(x)": "write quantile(x, p)", "quantile(x, 5)": "between 0 and 1", "log(symbol)": "log: needs a number, found text",
		"symbol == 1": "cannot mix", "x and true": "needs true or false", "lag(x, k)": "the same number", "format('%d %d', k)": "2 places for 1",
		"time < '9999-12-31'":             "beyond the years",
		"time > 'noon'":                   `"noon" is not a date`,
		strings.Repeat("(", 5000):         "levels deep",
		"1" + strings.Repeat("+1", 5000):  "levels deep",
		strings.Repeat(" ", MaxLength+10): "longer than",
	} {
		if _, err := evaluate(source, sampleRows()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v, want %q", source, err, want)
		}
	}
}

func TestAssignment(t *testing.T) {
	for source, want := range map[string]string{"y = x == 1": "y", "`a b`": "a b", "x": "x", "x + 1": "", "1 = x": "", "": ""} {
		if name, _, err := ParseAssignment(source); name != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v; want %q", source, name, err, want)
		}
	}
}

// Every function meets every kind of argument, on no rows, one row and several.
func TestEveryCallKeepsItsShape(t *testing.T) {
	arguments := []string{"x", "k", "symbol", "time", "date(time)", "`a b`", "missing", "-inf", "inf", "0", "2", "'x'", "log(x - 2)", "(k + 9007199254740993)"}
	for _, a := range arguments {
		for _, b := range arguments {
			for name := range functions {
				checkShape(t, name+"("+a+")")
				checkShape(t, name+"("+a+", "+b+")")
				checkShape(t, name+"("+a+", "+b+", "+a+")")
			}
			for op := range infixPowers {
				checkShape(t, a+" "+op+" "+b)
			}
		}
	}
}

var shapes = func() (envs []columns) {
	for _, rows := range [][]int{{}, {2}, {0, 1, 2, 3}} {
		env := sampleRows()
		for name, v := range env {
			env[name] = v.Take(rows)
		}
		envs = append(envs, env)
	}
	return envs
}()

func checkShape(t *testing.T, source string) {
	e, err := Parse(source)
	if err != nil {
		if fault := new(Error); !errors.As(err, &fault) || fault.Offset > len(source) {
			t.Fatalf("%q: the error has no position", source)
		}
		return
	}
	for _, env := range shapes {
		want := env.Len()
		if e.Single() {
			want = 1
		}
		if v, err := e.Eval(env); err == nil && v.Len() != want {
			t.Fatalf("%q on %d rows: got %d values, want %d", source, env.Len(), v.Len(), want)
		}
	}
}

func FuzzExpression(f *testing.F) {
	for _, seed := range []string{
		"if(x > 2 and not k in [1, 7], lag(x, 2, 0), -mean(x)^2)", "format('%5.2f %s', qt(0.3, k), symbol)",
		"format_time(time + 1e9, '%Y')", "qchisq(x / 5, k) % rolling_sum(`a b`, 2)", "substr(replace(symbol, '', 'ab'), 2, 3)",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkShape)
}

func BenchmarkLogReturn(b *testing.B) {
	x := make([]float64, 100_000)
	for i := range x {
		x[i] = float64(100 + i%7)
	}
	e, _ := Parse("100 * diff(log(x))")
	for b.Loop() {
		_, _ = e.Eval(columns{"x": {Kind: Float, Floats: x}})
	}
}

func TestAColumnNamedLikeAConstantIsNotPassedOver(t *testing.T) {
	rows := sampleRows()
	rows["missing"] = rows["k"]
	if _, err := evaluate("sum(missing)", rows); err == nil || !strings.Contains(err.Error(), "write `missing` for the column") {
		t.Errorf("got %v", err)
	}
	if v, err := evaluate("sum(`missing`)", rows); err != nil || v.Text(0) != "14" {
		t.Errorf("got %v, %v", v, err)
	}
}
