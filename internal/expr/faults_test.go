package expr

import (
	"strings"
	"testing"
	"time"
)

import _ "time/tzdata"

func texts(v Vector) string {
	var all []string
	for i := range v.Len() {
		all = append(all, v.Text(i))
	}
	return strings.Join(all, "|")
}

// x is 4, 1, missing and 2.5, so that log(x - 2) fails in the second row alone.
func TestFaultsFollowTheirValues(t *testing.T) {
	rows := sampleRows()
	rows["naive"] = Vector{Kind: Time, Ints: rows["time"].Ints}
	for source, want := range map[string]string{
		"log(x)": "....", "log(x - 2)": ".!..", "1 + 2 * log(x - 2)": ".!..", "1 / (x - 1)": ".!..", "k % (k - 1)": ".!..", "number(symbol)": "!!.!",
		"x * inf": "....", "x * inf - inf": "!!.!", "lag(x)": "....", "if(x > 9, 1)": "....", "extract(symbol, 'z')": "....",
		"if(x > 2, log(x - 2))": "....", "if(x < 2, 0, log(x - 2))": "....", "if(k < 5, log(x - 2), 0)": ".!..", "if(log(x - 2) > 0, 1, 0)": ".!..",
		"x > 2 and log(x - 2) > 0": "....", "log(x - 2) > 0": ".!..", "coalesce(log(x - 2), 0)": "....", "is_finite(1 / (x - 1))": "....",
		"lag(log(x - 2))": "..!.", "lead(log(x - 2), 1, 0)": "!...", "diff(log(x - 2))": ".!!.", "if(lag(x) > 2, lag(log(x - 2)))": "....",
		"cumsum(log(x - 2))": "!!!!", "column('x', log(x - 2))": "....",
		"mean(log(x - 2))": "!", "1 + mean(log(x - 2))": "!", "mean(if(x > 2, log(x - 2)))": ".", "if(min(x) > 2, mean(log(x - 2)), 0)": ".",
		"cor(x, 1)": "!", "sd(if(k == 1, x))": ".", "mean(x * inf)": ".",
		"time > naive": "!!!!", "time - lag(time)": "....", "time > '2016-01-01'": "....",
		"k + 9007199254740993 - 0.5": "!!!!", "(k + 9007199254740993) / 1e9": "....",
	} {
		v, err := evaluate(source, rows)
		var got strings.Builder
		for i := range v.Len() {
			got.WriteString(map[bool]string{true: ".", false: "!"}[v.fault(i) == ""])
		}
		if err != nil || got.String() != want {
			t.Errorf("%s: got %s %q, %v; want %s", source, got.String(), v.Faults, err, want)
		}
	}
}

func TestWholeNumbersAreExact(t *testing.T) {
	const start = 1705415400000000000
	rows := columns{"x": {Kind: Int, Ints: []int64{start + 1, start + 101, MissingInt, start + 999}}}
	for source, want := range map[string]string{ // @ stands for the first 16 digits
		"9007199254740993": "9007199254740993", "x == @001": "true|false||false", "x > 1.7054154e18": "true|true||true", "x in [@101, 1e3]": "false|true|false|false",
		"x + 1": "@002|@102||@1000", "x - first(x)": "0|100||998", "x % 1e3": "1|101||999", "-x * -1": "@001|@101||@999", "abs(-x)": "@001|@101||@999",
		"lag(x)": "|@001|@101|", "lead(x, 1, 0)": "@101||@999|0", "diff(x)": "|100||", "fill(x)": "@001|@101|@101|@999", "if(x > 0, x, 0)": "@001|@101|0|@999",
		"coalesce(x, 0.0)": "@001|@101|0|@999", "min(x)": "@001", "max(x, @100)": "@100|@101||@999", "last(x)": "@999", "sum(x)": "5116246200000001101",
		"cummax(x)": "@001|@101||@999", "rank(x)": "1|2||3", "count_distinct(x)": "3", "round(x)": "@001|@101||@999", "var(if(x < @500, x))": "5000",
		"floor(last(x) / 1000)": "@", "floor(-first(x) / 1e3) + @": "-1", "format('%d', first(x))": "@001", "number(text(first(x)))": "@001",
		"first(x) * 10": "1.7054154e+19", "9223372036854775807 + 1": "9.223372036854776e+18", "floor(-7 / 2)": "-4", "int(-7 / 2)": "-3", "7 % -2": "-1",
	} {
		digits := strings.NewReplacer("@1000", "1705415400000001000", "@", "1705415400000000")
		v, err := evaluate(digits.Replace(source), rows)
		if err != nil || texts(v) != digits.Replace(want) {
			t.Errorf("%s = %s, %v; want %s", source, texts(v), err, want)
		}
	}
}

func TestDatesWhereClocksSkipMidnight(t *testing.T) {
	zone, err := time.LoadLocation("America/Sao_Paulo")
	if err != nil {
		t.Fatal(err)
	}
	jump := time.Date(2018, 11, 4, 3, 0, 0, 0, time.UTC).UnixNano()
	rows := columns{"x": {Kind: Time, Zone: zone, Ints: []int64{jump - 1e9, jump}}}
	for source, want := range map[string]string{
		"x >= '2018-11-04'": "false|true", "date(x)": "2018-11-03|2018-11-04", "time_of_day(x)": "86399|3600", "month_start(x)": "2018-11-01|2018-11-01",
	} {
		if v, err := evaluate(source, rows); err != nil || texts(v) != want {
			t.Errorf("%s = %s, %v; want %s", source, texts(v), err, want)
		}
	}
}
