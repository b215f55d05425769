package market

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Lengths of time in nanoseconds.
const (
	Second = 1_000_000_000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// Clock is a time of day on a wall clock, in nanoseconds after midnight. It is
// written "09:30", "09:30:15" or "09:30:15.25". "24:00" is the day's end.
type Clock int64

// At returns the Clock for an hour and minute.
func At(hour, minute int) Clock { return Clock(int64(hour)*Hour + int64(minute)*Minute) }

var clockPattern = regexp.MustCompile(`^(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Clock) UnmarshalText(text []byte) error {
	parts := clockPattern.FindStringSubmatch(strings.TrimSpace(string(text)))
	if parts != nil {
		parts[4] = (parts[4] + "000000000")[:9]
		var total int64
		for i, unit := range []int64{Hour, Minute, Second, 1} {
			n, _ := strconv.ParseInt(parts[i+1], 10, 64) // absent seconds count as 0
			total += n * unit
		}
		if total <= Day {
			*c = Clock(total)
			return nil
		}
	}
	return fmt.Errorf("%q is not a time of day: write it as 09:30 or 09:30:15, from 00:00 to 24:00", text)
}

// MarshalText implements encoding.TextMarshaler.
func (c Clock) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

func (c Clock) String() string {
	text := fmt.Sprintf("%02d:%02d", c/Hour, c%Hour/Minute)
	if c%Minute != 0 {
		text += fmt.Sprintf(":%02d", c%Minute/Second)
	}
	if c%Second != 0 {
		text += strings.TrimRight(fmt.Sprintf(".%09d", c%Second), "0")
	}
	return text
}

// Span is a length of time in nanoseconds, never negative. It is written "5m",
// "1h30m", "2.5s", "1ms" or "1ns". A bare number is seconds.
type Span int64

// Seconds returns the span in seconds.
func (s Span) Seconds() float64 { return Seconds(int64(s)) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Span) UnmarshalText(text []byte) error {
	word := strings.TrimSpace(string(text))
	if seconds, err := strconv.ParseFloat(word, 64); err == nil {
		word = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	length, err := time.ParseDuration(word)
	if err != nil || length < 0 {
		return fmt.Errorf("%q is not a length of time: write it as 5m, 1h30m, 2.5s or 1ms, and not negative", text)
	}
	*s = Span(length)
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (s Span) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (s Span) String() string {
	text := time.Duration(s).String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// Seconds converts nanoseconds to the nearest float of seconds.
func Seconds(nanoseconds int64) float64 { return float64(nanoseconds) / Second }

// Nanoseconds converts seconds to the nearest nanosecond. It undoes Seconds for
// lengths of up to three weeks, so differences of clocks can be taken exactly.
func Nanoseconds(seconds float64) int64 { return int64(math.Round(seconds * Second)) }

// Date is a calendar day as a parameter, in days since 1970-01-01. It is
// written "2013-10-07".
type Date int32

// DateOf returns the days from 1970-01-01 to a calendar day.
func DateOf(year int, month time.Month, day int) int32 {
	return int32(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / (Day / Second))
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Date) UnmarshalText(text []byte) error {
	day, err := time.Parse(time.DateOnly, strings.TrimSpace(string(text)))
	if err != nil {
		return fmt.Errorf("%q is not a date: write it as 2013-10-07", text)
	}
	*d = Date(DateOf(day.Date()))
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

func (d Date) String() string { return civil(int32(d)).Format(time.DateOnly) }

// Weekday returns the day of the week of a date.
func Weekday(date int32) time.Weekday { return civil(date).Weekday() }

// civil returns midnight UTC of a date, for its year, month, day and weekday.
func civil(date int32) time.Time { return time.Unix(int64(date)*(Day/Second), 0).UTC() }
