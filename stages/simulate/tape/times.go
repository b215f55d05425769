package tape

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// tape is one symbol's good trades, a slice element each.
type tape struct {
	params
	calendar market.Calendar
	sessions []market.Session

	time                  []int64
	day                   []int // index into sessions
	event                 []int // row of the input, or -1
	price, bid, ask, size []float64
	sign                  []int64
}

func newTape(p params) *tape {
	zone, _ := market.LoadZone(p.Zone) // check has seen it
	if !p.Hours.Given() {
		p.Hours = market.NYSE().Hours
	}
	return &tape{params: p, calendar: market.Calendar{Zone: zone, Hours: p.Hours}}
}

// session returns that of a trading day counted from 0.
func (t *tape) session(day int) market.Session {
	for len(t.sessions) <= day {
		date := int32(t.Start)
		if n := len(t.sessions); n > 0 {
			date = t.sessions[n-1].Date + 1
		}
		for !t.opensOn(date) {
			date++
		}
		t.sessions = append(t.sessions, t.calendar.Session(date))
	}
	return t.sessions[day]
}

func (t *tape) opensOn(date int32) bool {
	if t.calendar.Hours.Equal(market.Always()) {
		return true
	}
	if t.Zone == market.NewYork {
		return market.NYSEFullDay(date)
	}
	weekday := time.Unix(0, int64(date)*market.Day).UTC().Weekday()
	return weekday != time.Saturday && weekday != time.Sunday
}

func (t *tape) add(instant int64, day, event int) {
	t.time, t.day, t.event = append(t.time, instant), append(t.day, day), append(t.event, event)
}

// round returns a time in whole steps of the resolution.
func (t *tape) round(nanoseconds float64) int64 {
	return int64(min(nanoseconds, 2*market.Day)/float64(t.Resolution)+0.5) * int64(t.Resolution)
}

// maxDays keeps instants within the range of an int64.
const maxDays = 25_000

// schedule gives each trade its time.
func (t *tape) schedule(task *stage.Task, events *table.Table, random *rng.Rand) error {
	switch {
	case events.Has("time") && events.Find("time").Kind() == table.Time, events.Has("clock", "date"), events.Has("clock", "day"):
		return t.givenTimes(events)
	case events.Has("duration"):
		return t.givenDurations(task, events)
	case events.Has("price"):
		return t.evenTimes(events.Len())
	case t.Days == 0 || t.MeanDuration == 0:
		return errors.New("needs an input with the column duration or price, or else the parameters days and mean_duration")
	}
	return t.randomTimes(task, random)
}

// randomTimes draws a Poisson process whose rate follows the diurnal factors.
func (t *tape) randomTimes(task *stage.Task, random *rng.Rand) error {
	// The rate is 1/factor, so its mean over the day is what sets the mean duration.
	var rate float64
	for i := range 1000 {
		rate += 1 / t.factor((float64(i)+0.5)/1000) / 1000
	}
	expected := float64(t.Days) * t.session(0).Length() / t.MeanDuration.Seconds()
	if expected > maxTrades {
		return stage.BadParam("mean_duration", "gives about %.3g trades; the limit is %d", expected, maxTrades)
	}
	walk := t.newWalk()
	for draws := 0; walk.day < t.Days; draws++ {
		if draws%checkEvery == 0 {
			if err := task.Context().Err(); err != nil {
				return err
			}
			// Extreme diurnal factors can give far more trades than expected.
			if err := t.checkSize(task, max(expected, float64(len(t.time)))); err != nil {
				return err
			}
		}
		gap := walk.gap(random.Exp() * t.MeanDuration.Seconds() * rate)
		if walk.at+gap > walk.end {
			walk.nextStretch()
			continue
		}
		walk.at += gap
		t.add(walk.at, walk.day, -1)
	}
	return nil
}

func (t *tape) evenTimes(n int) error {
	day, elapsed := 0, int64(0)
	for row := range n {
		session := t.session(day)
		if instant := session.Time(market.Seconds(elapsed)); !session.Contains(instant) {
			day, elapsed = day+1, 0
		}
		if day >= maxDays {
			return fmt.Errorf("the prices fill more than %d days; shorten step", maxDays)
		}
		t.add(t.session(day).Time(market.Seconds(elapsed)), day, row)
		elapsed += int64(t.Step)
	}
	return nil
}

func (t *tape) givenTimes(events *table.Table) error {
	instants, err := t.instants(events)
	if err != nil {
		return err
	}
	t.sessions = nil // they follow the data from here on
	var nextDay int64
	for row, instant := range instants {
		if instant == table.MissingInt || (row > 0 && instant < instants[row-1]) {
			return fmt.Errorf("row %d has no time, or is earlier than the row before", row+1)
		}
		if row == 0 || instant >= nextDay {
			date := t.calendar.Date(instant)
			t.sessions, nextDay = append(t.sessions, t.calendar.Session(date)), t.calendar.DayStart(date+1)
		}
		t.add(instant-instant%int64(t.Resolution), len(t.sessions)-1, row)
	}
	return nil
}

func (t *tape) instants(events *table.Table) ([]int64, error) {
	if column := events.Find("time"); column != nil && column.Kind() == table.Time {
		return column.Ints(), nil
	}
	clock, err := events.Floats("clock")
	if err != nil {
		return nil, err
	}
	name := "day"
	if events.Has("date") {
		name = "date"
	}
	if column := events.Find(name); name == "date" && column.Kind() != table.Date || name == "day" && !column.Kind().Numeric() {
		return nil, fmt.Errorf("the column %s holds values of the kind %v", name, column.Kind())
	}
	days := events.Find(name).Floats()
	instants := make([]int64, len(clock))
	var dial market.Dial
	for row, day := range days {
		if math.IsNaN(day) || !(math.Abs(clock[row]) <= 86400) || (name == "day" && (day < 1 || day > maxDays)) {
			return nil, fmt.Errorf("row %d has the %s %g and the clock %g; days count from 1 and clocks are seconds since midnight", row+1, name, day, clock[row])
		}
		if row == 0 || day != days[row-1] {
			session := t.calendar.Session(int32(day))
			if name == "day" {
				session = t.session(int(day) - 1)
			}
			dial = session.Dial(t.calendar.Zone)
		}
		instants[row] = dial.Instant(clock[row])
	}
	return instants, nil
}
