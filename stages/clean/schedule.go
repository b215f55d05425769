package clean

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// hoursColumn is the column in which read.ticks passes on the hours of a layout's market.
const hoursColumn = "market_hours"

// schedule is a calendar with the node's trimming and choice on half days.
type schedule struct {
	market.Calendar
	trimOpen, trimClose int64
	dropHalfDays        bool
}

// settleHours takes the hours from the parameters, or else from the survey of the first kind of data.
func (p params) settleHours(task *stage.Task, data string, first survey) (market.Calendar, error) {
	calendar, err := p.calendar(first.location())
	if err != nil {
		return calendar, err
	}
	switch {
	case p.Hours.Given():
	case first.StatedHours.Given():
		calendar.Hours = first.StatedHours
	case calendar.Zone.String() == market.NewYork:
		calendar.Hours = market.NYSE().Hours
		warnOfNightTrading(task, data, first)
	default:
		calendar.Hours = observedHours(first, calendar)
		if !calendar.Hours.Equal(market.Always()) {
			task.Warn("trading hours were taken from the data as %v; set hours if they differ", calendar)
		}
		return calendar, nil
	}
	warnOfUnlistedBreak(task, calendar, data, first)
	return calendar, nil
}

// schedule returns the calendar of a setting, with the node's trimming.
func (p params) schedule(whole setting) (schedule, error) {
	calendar, err := p.calendar(location(whole.Zone))
	if err != nil {
		return schedule{}, err
	}
	calendar.Hours = whole.MarketHours
	calendar.FridayNight = whole.FridayNight
	if err := calendar.Validate(); err != nil {
		return schedule{}, stage.BadParam("early_closes", "%v", err)
	}
	hours := schedule{calendar, int64(p.TrimOpen), int64(p.TrimClose), p.HalfDays == "drop"}
	ordinary := market.Calendar{Zone: time.UTC, Hours: calendar.Hours}
	if day := hours.trim(ordinary.Session(0)); day.Close < day.Open {
		return schedule{}, stage.BadParam("trim_open", "with trim_close it leaves nothing of the hours %v", calendar)
	}
	return hours, nil
}

// hasNights reports whether any of a calendar's hours have a night session.
func hasNights(calendar market.Calendar) bool {
	dates := []int32{math.MinInt16} // before any change
	for _, change := range calendar.Changes {
		dates = append(dates, change.From)
	}
	return slices.ContainsFunc(dates, func(date int32) bool {
		_, found := calendar.Night(date)
		return found
	})
}

// calendar returns what the parameters say. Its hours may still be auto.
func (p params) calendar(zone *time.Location) (market.Calendar, error) {
	calendar := market.Calendar{Zone: zone, Hours: p.Hours}
	changes, err := byDate("hours_from", p.HoursFrom)
	if err != nil {
		return calendar, err
	}
	for _, date := range slices.Sorted(maps.Keys(changes)) {
		if !changes[date].Given() {
			return calendar, stage.BadParam("hours_from", "the hours from %v must be written out, and cannot be auto", market.Date(date))
		}
		calendar.Changes = append(calendar.Changes, market.Change{From: date, Hours: changes[date]})
	}
	closes, err := byDate("early_closes", p.EarlyCloses)
	if p.HalfDays != "ignore" {
		calendar.Closes = closes
		calendar.NYSEHalfDays = zone.String() == market.NewYork
	}
	return calendar, err
}

// byDate reads the keys of a parameter as dates.
func byDate[T any](param string, values map[string]T) (map[int32]T, error) {
	dated := map[int32]T{}
	for _, text := range slices.Sorted(maps.Keys(values)) {
		var date market.Date
		if err := date.UnmarshalText([]byte(text)); err != nil {
			return nil, stage.BadParam(param, "%v", err)
		}
		dated[int32(date)] = values[text]
	}
	return dated, nil
}

// beforeChanges returns the instants before a calendar's first change of hours, or none if it has no change.
func beforeChanges(instants []int64, calendar market.Calendar) []int64 {
	if len(calendar.Changes) == 0 {
		return nil
	}
	calendar.Hours = calendar.Changes[0].Hours
	before, _ := slices.BinarySearch(instants, calendar.DayStart(calendar.Changes[0].From))
	return instants[:before]
}

// observedHours returns the hours that the rows show before the calendar's first change.
func observedHours(found survey, calendar market.Calendar) market.Hours {
	switch {
	case len(calendar.Changes) == 0:
		return found.Profile.hours()
	case found.Early.Rows == 0:
		return calendar.Changes[0].Hours
	}
	return found.Early.hours()
}

// warnOfUnlistedBreak says if the rows pause on every day at a time when the hours go
// on, as when a paper's New York hours meet a market with a lunch break.
func warnOfUnlistedBreak(task *stage.Task, calendar market.Calendar, data string, first survey) {
	if calendar.Hours.NeverClose() || calendar.Changes != nil {
		return
	}
	day := calendar.Session(calendar.Date(first.Start))
	if from, to, found := first.Profile.breakWithin(day, calendar.Zone); found {
		task.Warn("no day has %s from %v to %v, which counts as trading time; if it is a break, set hours", data, from, to)
	}
}

// warnOfNightTrading says if rows that got the NYSE's hours for their zone alone are not those of a stock.
func warnOfNightTrading(task *stage.Task, data string, first survey) {
	if !first.DailyBars && first.Profile.runsThroughNight() {
		task.Warn(`the %s go on through the night, but only the NYSE's hours are kept; set hours, such as "18:00-17:00" for CME's futures`, data)
	}
}

// statedHours returns the hours that the reader passed on, if it knew the market.
func (s *sheet) statedHours() (market.Hours, error) {
	var hours market.Hours
	codes, texts := s.codes(hoursColumn)
	row := slices.IndexFunc(codes, func(code uint32) bool { return texts[code] != "" })
	if row < 0 {
		return hours, nil
	}
	if err := hours.UnmarshalText([]byte(texts[codes[row]])); err != nil {
		return hours, fmt.Errorf("%s: the column %s: %w", s.data, hoursColumn, err)
	}
	return hours, nil
}

// sessions returns the session of each date that has rows, and notes those that are
// shorter than a reader would think. That of a dropped day contains no instant.
func (s schedule) sessions(covered map[int32]coverage, a *account) map[int32]market.Session {
	sessions := map[int32]market.Session{}
	for _, date := range slices.Sorted(maps.Keys(covered)) {
		whole := s.Session(date)
		day := whole
		night, hasNight := s.Night(date)
		switch {
		case s.dropHalfDays && s.closesEarly(whole):
			day = whole.Within(whole.Open, whole.Open)
		case s.HoursOn(date).NeverClose():
			day = covered[date].withoutWeekend(whole)
			if day.Length() < whole.Length()/2 {
				a.Stubs = append(a.Stubs, market.Date(date).String())
			}
		case hasNight:
			day = covered[date].withoutEmptyNight(whole, night)
			if day.Open != whole.Open {
				a.WithoutNight = append(a.WithoutNight, market.Date(date).String())
			}
		}
		sessions[date] = s.trim(day)
	}
	a.Dates = len(sessions)
	return sessions
}

func (s schedule) closesEarly(day market.Session) bool {
	ordinary := s.Calendar
	ordinary.NYSEHalfDays = false
	ordinary.Closes = nil
	return day.Close != ordinary.Session(day.Date).Close
}

func (s schedule) trim(day market.Session) market.Session {
	return day.Within(day.Open+s.trimOpen, day.Close-s.trimClose)
}
