// Package tickstest makes trades for the tests of the stages that sample them.
package tickstest

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// DaySeconds is the length of a day of Walk.
const DaySeconds = 23400

// Walk is a Brownian motion seen without noise at Poisson times, on average
// meanDuration apart. variance gives each day's rate, per whole day, at a share of that day.
func Walk(seed byte, days int, meanDuration float64, variance func(day int, share float64) float64) intraday.Series {
	random, level := rng.New([32]byte{seed}), 4.0
	s := make(intraday.Series, days)
	for d := range s {
		s[d].Length = DaySeconds
		for last, clock := 0.0, 0.0; ; last = clock {
			clock += math.Ceil(1024*meanDuration*random.Exp()) / 1024
			if clock > DaySeconds {
				break
			}
			level += random.Normal() * math.Sqrt(variance(d, (last+clock)/2/DaySeconds)*(clock-last)/DaySeconds)
			s[d].Clock, s[d].LogPrice = append(s[d].Clock, clock), append(s[d].LogPrice, level)
		}
	}
	return s
}

// Flat is a variance for Walk of 1e-4 a day.
func Flat(int, float64) float64 { return 1e-4 }

// Call runs a stage on a series, as trades and sessions of consecutive days from 2020-01-06, 09:30 UTC.
func Call(name, with string, s intraday.Series) stagetest.Call {
	var times, dates []int64
	var prices []float64
	var hours []market.Session
	for d, day := range s {
		date := market.DateOf(2020, 1, 6) + int32(d)
		open := int64(date)*market.Day + int64(market.At(9, 30))
		hours = append(hours, market.Session{Date: date, Open: open, Close: open + market.Nanoseconds(day.Length)})
		for i, clock := range day.Clock {
			times, dates, prices = append(times, open+market.Nanoseconds(clock)), append(dates, int64(date)), append(prices, math.Exp(day.LogPrice[i]))
		}
	}
	return stagetest.Call{Stage: name, With: with, In: trades(times, dates, prices), Ports: map[string]*table.Table{"sessions": ticktable.SessionTable(hours, "")}}
}

// Reference runs a stage on the two days of cleaned trades behind the reference values.
func Reference(tb testing.TB, name, with string) *table.Table {
	var times, dates []int64
	var prices []float64
	for _, row := range realdata.Rows(tb, "data/taq-xxx-2018/sampleTData.csv") {
		stamp, err := time.Parse(time.DateTime, row["DT"])
		if err != nil {
			tb.Fatal(err)
		}
		times, dates, prices = append(times, stamp.UnixNano()), append(dates, stamp.UnixNano()/market.Day), append(prices, row.Float(tb, "PRICE"))
	}
	calendar := market.Calendar{Zone: time.UTC, Hours: market.NYSE().Hours}
	hours := ticktable.SessionTable([]market.Session{calendar.Session(int32(dates[0])), calendar.Session(int32(dates[0] + 1))}, "")
	return stagetest.Run(tb, stagetest.Call{Stage: name, With: with, In: trades(times, dates, prices), Ports: map[string]*table.Table{"sessions": hours}}).Out
}

// FieldRow is a line of a file in reference/field.
type FieldRow struct {
	Sample, Measure, Item string
	Setting               map[string]string
	Value                 float64
}

// FieldRows returns the lines of a file in reference/field that follow the papers' formulas.
func FieldRows(tb testing.TB, file string) []FieldRow {
	var rows []FieldRow
	for _, row := range realdata.Rows(tb, "reference/field/"+file) {
		if row["source"] == "package" {
			continue
		}
		setting := map[string]string{}
		for pair := range strings.SplitSeq(row["setting"], ";") {
			key, value, _ := strings.Cut(pair, "=")
			setting[key] = value
		}
		rows = append(rows, FieldRow{row["sample"], row["measure"], row["item"], setting, row.Float(tb, "value")})
	}
	return rows
}

// OnDate returns a column's value in the last row of a date.
func OnDate(out *table.Table, column, date string) float64 {
	values, _ := out.Floats(column)
	value := math.NaN()
	for row, own := range out.Find("date").Strings() {
		if own == date {
			value = values[row]
		}
	}
	return value
}

func trades(times, dates []int64, prices []float64) *table.Table {
	return table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", dates), table.FloatColumn("price", prices))
}

// Near fails the test unless got is within a relative tolerance of want.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	testkit.Near(tb, what, got, want, tolerance*math.Abs(want))
}

// Warned fails the test unless one of a result's notices contains the text.
func Warned(tb testing.TB, result stagetest.Result, text string) {
	tb.Helper()
	if !slices.ContainsFunc(result.Warnings, func(notice string) bool { return strings.Contains(notice, text) }) {
		tb.Errorf("none of the notices %q has %q", result.Warnings, text)
	}
}

// NightSession is the Monday 2024-03-04 of a market in UTC whose day opens on Friday at 21:00. It trades
// until 23:00, and on Monday from 09:00 to 10:15, 10:30 to 11:30 and 13:30 to 15:00.
func NightSession() market.Session {
	date := market.DateOf(2024, 3, 4)
	at := func(hour, minute int) int64 { return int64(date)*market.Day + int64(market.At(hour, minute)) }
	friday := int64(-3 * market.Day)
	return market.Session{Date: date, Open: friday + at(21, 0), Close: at(15, 0), Breaks: []market.Period{
		{From: friday + at(23, 0), To: at(9, 0)}, {From: at(10, 15), To: at(10, 30)}, {From: at(11, 30), To: at(13, 30)},
	}}
}

// NightTicks is cleaned trades for every five minutes of NightSession, both ends of its breaks included.
// The log price rises by 0.001 from each to the next, and by 0.1 over a break.
func NightTicks() map[string]*table.Table {
	session := NightSession()
	dial := session.Dial(time.UTC)
	var times, dates []int64
	var clocks, prices []float64
	level := 0.0
	for _, stretch := range session.Stretches() {
		for at := stretch.From; at <= stretch.To; at += 5 * market.Minute {
			times = append(times, at)
			dates = append(dates, int64(session.Date))
			clocks = append(clocks, dial.Read(at))
			prices = append(prices, math.Exp(level))
			level += 0.001
		}
		level += 0.1 - 0.001
	}
	return map[string]*table.Table{
		"trades":   trades(times, dates, prices).With(table.FloatColumn("clock", clocks)),
		"sessions": ticktable.SessionTable([]market.Session{session}, ""),
	}
}

// NightlessTicks is NightTicks followed by a Tuesday with the same trades, but without the night session.
func NightlessTicks() map[string]*table.Table {
	monday := NightSession()
	tuesday := market.Session{Date: monday.Date + 1, Open: monday.Breaks[0].To + market.Day, Close: monday.Close + market.Day}
	for _, pause := range monday.Breaks[1:] {
		tuesday.Breaks = append(tuesday.Breaks, market.Period{From: pause.From + market.Day, To: pause.To + market.Day})
	}
	first := NightTicks()["trades"]
	second := first.Slice(25, first.Len())
	var times, dates []int64
	for _, at := range second.Find("time").Ints() {
		times = append(times, at+market.Day)
		dates = append(dates, int64(tuesday.Date))
	}
	return map[string]*table.Table{
		"trades":   table.Concat(first, second.With(table.TimeColumn("time", times, ""), table.DateColumn("date", dates))),
		"sessions": ticktable.SessionTable([]market.Session{monday, tuesday}, ""),
	}
}
