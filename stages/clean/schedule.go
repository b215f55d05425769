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
	ordinary := market.Calendar{Zone: s.Zone, Hours: s.Hours}
	if s.dropHalfDays && day.Close != ordinary.Session(date).Close {
		return day.Within(day.Open, day.Open)
	}
	return day.Within(day.Open+s.trimOpen, day.Close-s.trimClose)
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
	calendar := market.Calendar{Zone: zone, Hours: p.Hours}
	switch {
	case p.Hours.Given():
	case inNewYork:
		calendar = market.NYSE()
	default:
		calendar = observedHours(first, zone)
		if !calendar.Hours.Equal(market.Always()) {
			task.Warn("trading hours were taken from the data as %v; set hours if they differ", calendar)
		}
	}
	calendar.NYSEHalfDays = false
	if p.HalfDays != "ignore" {
		calendar.NYSEHalfDays = inNewYork && calendar.Hours.Close() == market.NYSE().Hours.Close() && !calendar.Hours.Overnight()
		calendar.Closes, _ = earlyCloses(p) // check has seen them
	}
	if err := calendar.Validate(); err != nil {
		return schedule{}, stage.BadParam("early_closes", "%v", err)
	}
	hours := schedule{calendar, int64(p.TrimOpen), int64(p.TrimClose), p.HalfDays == "drop"}
	if day := (market.Calendar{Zone: zone, Hours: calendar.Hours}).Session(0); day.Close-day.Open <= hours.trimOpen+hours.trimClose {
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
	var breakStart, breakEnd market.Clock
	longest := max(30*market.Minute, (end-open)/market.Clock(len(s.time))*50) - 1
	for from, at := open, open; at < end; at += step {
		if used[at/step] {
			if from > open && at-from > longest {
				breakStart, breakEnd, longest = from, at, at-from
			}
			from = at + step
		}
	}
	for _, instant := range s.time {
		if _, at := wall.Read(instant); at > breakStart && at < breakEnd {
			breakStart, breakEnd = 0, 0 // a row on a step's very edge
		}
	}
	hours, err := market.NewHours(open, breakStart, breakEnd, end)
	if err != nil {
		hours = market.Daily(open, end)
	}
	return market.Calendar{Zone: zone, Hours: hours}
}
