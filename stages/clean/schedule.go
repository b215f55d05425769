package clean

import (
	"fmt"
	"maps"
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

// newSchedule settles the hours: from the parameters, or else from the first sheet.
func newSchedule(task *stage.Task, p params, first *sheet) (schedule, error) {
	calendar, err := p.calendar(first.zone())
	if err != nil {
		return schedule{}, err
	}
	observed := false
	switch {
	case p.Hours.Given():
	case first.statedHours.Given():
		calendar.Hours = first.statedHours
	case calendar.Zone.String() == market.NewYork:
		calendar.Hours = market.NYSE().Hours
		warnOfNightTrading(task, calendar, first)
	default:
		calendar.Hours = observedHours(first, calendar)
		observed = true
	}
	if observed && !calendar.Hours.Equal(market.Always()) {
		task.Warn("trading hours were taken from the data as %v; set hours if they differ", calendar)
	}
	if !observed {
		warnOfUnlistedBreak(task, calendar, first)
	}
	calendar.FridayNight = hasFridayNights(calendar, first.time)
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

// observedHours returns the hours that a sheet shows before the calendar's first change.
func observedHours(s *sheet, calendar market.Calendar) market.Hours {
	instants := s.time
	if len(calendar.Changes) > 0 {
		calendar.Hours = calendar.Changes[0].Hours
		before, _ := slices.BinarySearch(instants, calendar.DayStart(calendar.Changes[0].From))
		if before == 0 {
			return calendar.Hours
		}
		instants = instants[:before]
	}
	var profile dayProfile
	profile.add(instants, s.barWidth(), calendar.Zone)
	return profile.hours()
}

// warnOfUnlistedBreak says if the rows pause on every day at a time when the hours go
// on, as when a paper's New York hours meet a market with a lunch break.
func warnOfUnlistedBreak(task *stage.Task, calendar market.Calendar, s *sheet) {
	if calendar.Hours.NeverClose() || calendar.Changes != nil {
		return
	}
	var profile dayProfile
	profile.add(s.time, s.barWidth(), calendar.Zone)
	day := calendar.Session(calendar.Date(s.time[0]))
	if from, to, found := profile.breakWithin(day, calendar.Zone); found {
		task.Warn("no day has %s from %v to %v, which counts as trading time; if it is a break, set hours", s.data, from, to)
	}
}

// warnOfNightTrading says if rows that got the NYSE's hours for their zone alone are not those of a stock.
func warnOfNightTrading(task *stage.Task, calendar market.Calendar, s *sheet) {
	var profile dayProfile
	profile.add(s.time, s.barWidth(), calendar.Zone)
	if s.barWidth() < market.Day && profile.runsThroughNight() {
		task.Warn(`the %s go on through the night, but only the NYSE's hours are kept; set hours, such as "18:00-17:00" for CME's futures`, s.data)
	}
}

// readStatedHours takes the hours that the reader passed on out of the sheet's columns.
func (s *sheet) readStatedHours() error {
	codes, texts := s.codes(hoursColumn)
	s.source = s.source.Without(hoursColumn)
	for _, code := range codes {
		if texts[code] == "" {
			continue
		}
		if err := s.statedHours.UnmarshalText([]byte(texts[code])); err != nil {
			return fmt.Errorf("%s: the column %s: %w", s.data, hoursColumn, err)
		}
		break
	}
	return nil
}

// sessions returns the session of each date that has rows, and names those that are
// shorter than a reader would think. That of a dropped day contains no instant.
func (s schedule) sessions(task *stage.Task, covered map[int32]coverage) map[int32]market.Session {
	sessions := map[int32]market.Session{}
	var withoutNight, stubs []string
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
				stubs = append(stubs, market.Date(date).String())
			}
		case hasNight:
			day = covered[date].withoutEmptyNight(whole, night)
			if day.Open != whole.Open {
				withoutNight = append(withoutNight, market.Date(date).String())
			}
		}
		sessions[date] = s.trim(day)
	}
	if len(withoutNight) > 0 {
		task.Warn("the data have no night session for %s, so those days open in the morning", listDays(withoutNight, "sessions"))
	}
	if 2*len(stubs) > len(sessions) { // among whole days, the stages that measure a day name them
		task.Warn("the days %s are only the first or last hours of a trading week", listDays(stubs, "sessions"))
	}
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
