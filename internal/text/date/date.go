// Package date reads the dates and times that are written in a spec.
package date

import (
	"fmt"
	"math"
	"time"
)

// SecondsPerDay is the length of a day on a clock that does not change.
const SecondsPerDay = 86400

var layouts = []string{time.DateOnly, "2006-01", "2006", time.DateTime, "2006-01-02 15:04", "2006-01-02 15", "2006-01-02T15:04:05", "2006-01-02T15:04"}

// Parse reads an ISO 8601 date or time. One with no offset is a reading of the zone's clock.
func Parse(text string, zone *time.Location) (time.Time, error) {
	for _, layout := range layouts {
		if reading, err := time.Parse(layout, text); err == nil {
			return FirstAt(reading, zone), nil
		}
	}
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment, nil
	}
	return time.Time{}, fmt.Errorf("%q is not a date such as 2016-01-22 or a time such as 2016-01-22 09:30:00", text)
}

// FirstAt returns the first instant at which a zone's clock shows a reading, or has jumped past it.
// The reading is given as a time in UTC. Where clocks skip midnight, time.Date alone would start a day on the evening before.
func FirstAt(reading time.Time, zone *time.Location) time.Time {
	year, month, day := reading.Date()
	hour, minute, second := reading.Clock()
	moment := time.Date(year, month, day, hour, minute, second, reading.Nanosecond(), zone)
	start, end := moment.ZoneBounds()
	switch {
	case Clock(moment) < reading.Unix():
		return end
	case Clock(moment) > reading.Unix():
		return start
	case start.IsZero():
		return moment
	}
	_, offsetBefore := start.Add(-time.Second).Zone()
	if earlier := reading.Add(-time.Duration(offsetBefore) * time.Second); earlier.Before(start) {
		return earlier.In(zone)
	}
	return moment
}

// Clock returns the seconds from the start of 1970 to t, both on the clock of t's zone.
func Clock(t time.Time) int64 {
	_, offset := t.Zone()
	return t.Unix() + int64(offset)
}

// Day returns the days from 1970-01-01 to the local date of t.
func Day(t time.Time) int64 {
	return int64(math.Floor(float64(Clock(t)) / SecondsPerDay))
}
