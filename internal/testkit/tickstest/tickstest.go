// Package tickstest makes trades for the tests of the stages that sample them.
package tickstest

import (
	"math"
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
			if clock += math.Ceil(1024*meanDuration*random.Exp()) / 1024; clock > DaySeconds {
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

func trades(times, dates []int64, prices []float64) *table.Table {
	return table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", dates), table.FloatColumn("price", prices))
}

// Near fails the test unless got is within a relative tolerance of want.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	testkit.Near(tb, what, got, want, tolerance*math.Abs(want))
}
