package clean

import (
	"maps"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// schedule is a calendar with the node's trimming and choice on half days.
type schedule struct {
	market.Calendar
	trimOpen, trimClose int64
	dropHalfDays        bool
}

// session returns a date's session. That of a dropped day contains no instant.
func (s schedule) session(date int32) market.Session {
	day := s.Session(date)
	ordinary := s.Hours().Calendar(s.Zone)
	if s.dropHalfDays && day.Close != ordinary.Session(date).Close {
		day.Close = day.Open - 1
	}
	day.Open, day.Close = day.Open+s.trimOpen, day.Close-s.trimClose
	day.Unbroken = day.Unbroken && s.trimClose == 0
	if day.HasBreak() && (day.Open >= day.BreakStart || day.Close <= day.BreakEnd) {
		if day.Open >= day.BreakStart {
			day.Open = max(day.Open, day.BreakEnd)
		} else {
			day.Close = min(day.Close, day.BreakStart)
		}
		day.BreakStart, day.BreakEnd = 0, 0
	}
	return day
}

func earlyCloses(p params) (map[int32]market.Clock, error) {
	closes := map[int32]market.Clock{}
	for _, text := range slices.Sorted(maps.Keys(p.EarlyCloses)) {
		var date market.Date
		if err := date.UnmarshalText([]byte(text)); err != nil {
			return nil, stage.BadParam("early_closes", "%v", err)
		}
		closes[int32(date)] = p.EarlyCloses[text]
	}
	return closes, nil
}

// newSchedule settles the hours, from the parameters or else from the first sheet.
func newSchedule(task *stage.Task, p params, first *sheet) (schedule, error) {
	zone := first.source.Find("time").Location()
	inNewYork := zone.String() == market.NewYork
	calendar := p.Hours.Calendar(zone)
	switch {
	case p.Hours.Given():
	case inNewYork:
		calendar = market.NYSE()
	default:
		calendar = observedHours(first, zone)
		if calendar.Hours() != market.NeverCloses(zone).Hours() {
			task.Warn("trading hours were taken from the data as %v; set hours if they differ", calendar)
		}
	}
	calendar.NYSEHalfDays = false
	if p.HalfDays != "ignore" {
		calendar.NYSEHalfDays = inNewYork && calendar.Close == market.NYSE().Close && !calendar.Overnight()
		calendar.Closes, _ = earlyCloses(p) // check has seen them
	}
	if err := calendar.Validate(); err != nil {
		return schedule{}, stage.BadParam("early_closes", "%v", err)
	}
	hours := schedule{calendar, int64(p.TrimOpen), int64(p.TrimClose), p.HalfDays == "drop"}
	if day := calendar.Hours().Calendar(zone).Session(0); day.Close-day.Open <= hours.trimOpen+hours.trimClose {
		return hours, stage.BadParam("trim_open", "with trim_close it leaves nothing of the hours %v", calendar)
	}
	return hours, nil
}

// observedHours returns the shortest hours, in steps of five minutes, that hold
// every row. A stretch that is empty on all days is a lunch break if it lasts half
// an hour and would, at the mean rate, have held fifty rows.
func observedHours(s *sheet, zone *time.Location) market.Calendar {
	const step = 5 * market.Minute
	width := int64(0) // of a bar
	for i := 1; s.data == barsPort && i < len(s.time); i++ {
		if gap := s.time[i] - s.time[i-1]; gap > 0 && (width == 0 || gap < width) {
			width = min(gap, market.Day)
		}
	}
	var used [market.Day / step]bool // anywhere strictly inside the step
	open, end := market.Clock(market.Day), market.Clock(0)
	wall := market.NewWall(zone)
	for _, instant := range s.time {
		_, from := wall.Read(instant - width)
		to := min(from+market.Clock(width), market.Day)
		open, end = min(open, from/step*step), max(end, (to+step-1)/step*step)
		for slot := from / step; slot*step < to; slot++ {
			used[slot] = true
		}
	}
	if open >= end {
		return market.NeverCloses(zone)
	}
	calendar := market.Calendar{Zone: zone, Open: open, Close: end}
	longest := max(30*market.Minute, (end-open)/market.Clock(len(s.time))*50) - 1
	for from, at := open, open; at < end; at += step {
		if used[at/step] {
			if from > open && at-from > longest {
				calendar.BreakStart, calendar.BreakEnd, longest = from, at, at-from
			}
			from = at + step
		}
	}
	for _, instant := range s.time {
		if _, at := wall.Read(instant); at > calendar.BreakStart && at < calendar.BreakEnd {
			calendar.BreakStart, calendar.BreakEnd = 0, 0 // a row on a step's very edge
		}
	}
	return calendar
}
