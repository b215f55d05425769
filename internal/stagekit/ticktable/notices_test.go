package ticktable_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// day is a session with a tick every so many minutes from first to last, but none within the hole. Times are in hours.
type day struct {
	open, end, first, last, minutes float64
	hole                            [2]float64
}

// noticesOf loads days that follow each other from 1970-01-01.
func noticesOf(t *testing.T, listed, simulated bool, days ...day) string {
	var times, dates []int64
	var sessions []market.Session
	for d, one := range days {
		at := func(hour float64) int64 { return int64(d)*market.Day + int64(math.Round(hour*market.Hour)) }
		sessions = append(sessions, market.Session{Date: int32(d), Open: at(one.open), Close: at(one.end)})
		for time := at(one.first); time <= at(one.last); time += int64(one.minutes * market.Minute) {
			if time <= at(one.hole[0]) || time >= at(one.hole[1]) {
				times = append(times, time)
				dates = append(dates, int64(d))
			}
		}
	}
	inputs := map[string]*table.Table{"trades": table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", dates),
		table.FloatColumn("price", slices.Repeat([]float64{1}, len(times))))}
	if listed {
		inputs["sessions"] = ticktable.SessionTable(sessions, "")
	}
	var notices []string
	task := stage.NewTask(stage.Host{Inputs: inputs, Marks: table.Marks{Simulated: simulated}, Warn: func(text string) { notices = append(notices, text) }})
	tape, err := ticktable.Load(task)
	if err != nil {
		t.Fatal(err)
	}
	tape.AlignDays(task)
	return strings.Join(notices, "\n")
}

func TestPartialDays(t *testing.T) {
	const partial = "days whose ticks cover only part of a trading day count as whole days"
	const second = partial + ": 1970-01-02"
	whole := day{end: 24, last: 23.9, minutes: 1}
	sunday := day{end: 24, first: 21, last: 23.9, minutes: 1}
	stock := day{open: 9.5, end: 16, first: 9.5, last: 16, minutes: 1}
	hourly := day{open: 9.5, end: 16, first: 10.5, last: 16, minutes: 60}
	for name, c := range map[string]struct {
		unlisted, simulated bool
		days                []day
		want                string
	}{
		"a Sunday":                   {days: []day{whole, sunday, whole}, want: second},
		"a Sunday without sessions":  {unlisted: true, days: []day{whole, sunday, whole}, want: second},
		"a Sunday's own session":     {days: []day{whole, {end: 3, last: 3, minutes: 1}}, want: second},
		"a simulated Sunday":         {simulated: true, days: []day{whole, sunday}, want: partial},
		"many Sundays":               {days: slices.Repeat([]day{sunday}, 5), want: partial + ": 1970-01-01, 1970-01-02, 1970-01-03 and 2 more"},
		"a Friday":                   {days: []day{whole, {end: 24, last: 22, minutes: 1}}},
		"an outage":                  {days: []day{whole, {end: 24, last: 23.9, minutes: 1, hole: [2]float64{6, 14}}}, want: second},
		"a half day":                 {days: []day{stock, {open: 9.5, end: 13, first: 9.5, last: 13, minutes: 1}}},
		"a half day that is unknown": {days: []day{stock, {open: 9.5, end: 16, first: 9.5, last: 13, minutes: 1}}, want: second},
		"hourly prices":              {days: []day{hourly, hourly}},
		"a late open":                {days: []day{stock, {open: 11, end: 16, first: 11, last: 16, minutes: 1}}},
		"a Sunday of ten hours":      {days: []day{whole, whole, whole, {open: 14, end: 24, first: 14, last: 23.9, minutes: 1}}, want: partial + ": 1970-01-04"},
		"other hours": {days: []day{stock, {open: 11, end: 17, first: 11, last: 17, minutes: 1}},
			want: "days with other hours are pooled with the rest by the time since their open: 1970-01-02"},
	} {
		if got := noticesOf(t, !c.unlisted, c.simulated, c.days...); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
