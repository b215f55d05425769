package ticktable

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const (
	// leastCover is the share of its session that a whole day's ticks cover.
	leastCover = 0.75
	// leastLength is the shortest whole day, as a share of the median one. Exchanges' half days are longer.
	leastLength = 0.4
	// namedDates is how many dates a notice lists.
	namedDates = 3
)

// WarnOfDays attaches a notice about the days that pass a test, if there are any, and names
// the first of them. Simulated days go unnamed, so that Monte Carlo can count equal notices.
func WarnOfDays(task *stage.Task, text string, days []Day, test func(d int) bool) {
	var dates []int64
	for d, day := range days {
		if test(d) {
			dates = append(dates, day.Date)
		}
	}
	if task.InStep() {
		task.Note(daysTopic+text, stage.Encode(dates))
	} else {
		warnOfDates(task, text, dates)
	}
}

func warnOfDates(task *stage.Task, text string, dates []int64) {
	if len(dates) == 0 {
		return
	}
	if task.Marks().Simulated {
		task.Warn("%s", text)
		return
	}
	var named []string
	for _, date := range dates[:min(len(dates), namedDates)] {
		named = append(named, market.Date(date).String())
	}
	list := strings.Join(named, ", ")
	if len(dates) > namedDates {
		list += fmt.Sprintf(" and %d more", len(dates)-namedDates)
	}
	task.Warn("%s: %s", text, list)
}

// WarnOfValues names the days on which a daily variance is missing, zero or negative.
// values runs through the tape's days once for each estimate, as the rows of Cells do.
func (t *Tape) WarnOfValues(task *stage.Task, values []float64) {
	anyValue := func(is func(float64) bool) func(d int) bool {
		return func(d int) bool {
			for i := d; i < len(values); i += len(t.Days) {
				if is(values[i]) {
					return true
				}
			}
			return false
		}
	}
	WarnOfDays(task, "days with too few returns for an estimator have no value", t.Days, anyValue(math.IsNaN))
	WarnOfDays(task, "an estimate is 0 on days whose prices move too little for it", t.Days, anyValue(func(v float64) bool { return v == 0 }))
	WarnOfDays(task, "a negative estimate is no variance, and has no volatility", t.Days, anyValue(func(v float64) bool { return v < 0 }))
}

// OnlyMissing prepares values that may well be zero or negative for WarnOfValues. It keeps the missing ones, and makes the others 1.
func OnlyMissing(values []float64) []float64 {
	marks := slices.Clone(values)
	for i, value := range values {
		if !math.IsNaN(value) {
			marks[i] = 1
		}
	}
	return marks
}

// ShortDays tests days, by their lengths in any unit, for being far shorter than the median one.
func ShortDays(lengths []float64) func(d int) bool {
	usual := UsualLength(lengths)
	return func(d int) bool { return lengths[d] < leastLength*usual }
}

// UsualLength is the median of days' lengths, of two middle values the longer, and 0 for no day.
func UsualLength[T int64 | float64](lengths []T) T {
	if len(lengths) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(lengths))[len(lengths)/2]
}

func onWeekend(date int64) bool {
	weekday := time.Unix(0, date*market.Day).UTC().Weekday()
	return weekday == time.Saturday || weekday == time.Sunday
}

// WarnOfPartialDays names the days that would pass for whole ones and are not: those
// whose ticks leave much of their session silent, and those whose session is very short.
// A day whose ticks share one time is left to the stage, which can measure nothing on it.
// Bars cover the seconds of their length; trades and quotes have none.
func (t *Ticks) WarnOfPartialDays(task *stage.Task, barLength float64) {
	covers := make([]cover, len(t.Days))
	for d, day := range t.Days {
		length := day.Session.Length()
		covers[d] = cover{Date: day.Date, Length: length, Rows: day.Len(), Instant: t.Times[day.From] == t.Times[day.To-1]}
		if !covers[d].Instant {
			covers[d].Gaps = t.gaps(day, max(length/10, barLength))
		}
	}
	if task.InStep() {
		task.Note(coverTopic, stage.Encode(covers))
	} else {
		warnOfCovers(task, covers)
	}
}

// cover is how a day's ticks cover its session.
type cover struct {
	Date    int64
	Length  float64
	Rows    int
	Instant bool `json:",omitempty"` // whether they share one time
	// Gaps are those that may count as silence.
	Gaps []float64 `json:",omitempty"`
}

func warnOfCovers(task *stage.Task, covers []cover) {
	lengths := make([]float64, len(covers))
	total, rows := 0.0, 0
	for d, day := range covers {
		lengths[d] = day.Length
		total += day.Length
		rows += day.Rows
	}
	meanGap := total / float64(rows)
	isShort := ShortDays(lengths)
	usual := UsualLength(lengths)
	var partial []int64
	for d, day := range covers {
		// A silence lasts a tenth of the session, or up to a third where all days are sparse, as with hourly bars.
		longestGap := min(5*meanGap, day.Length/3)
		silence := 0.0
		for _, gap := range day.Gaps {
			if gap > longestGap {
				silence += gap
			}
		}
		isStub := onWeekend(day.Date) && day.Length < leastCover*usual // the first or last hours of a market's week
		if !day.Instant && (isShort(d) || isStub || silence > (1-leastCover)*day.Length) {
			partial = append(partial, day.Date)
		}
	}
	warnOfDates(task, "days whose ticks cover only part of a trading day count as whole days", partial)
}

// gaps returns those of a day's gaps that are longer than some trading seconds.
// The open and the close end gaps, as ticks do.
func (t *Ticks) gaps(day Day, longerThan float64) []float64 {
	clock := func(row int) float64 {
		switch {
		case row < day.From:
			return 0
		case row >= day.To:
			return day.Session.Length()
		}
		return day.Session.Clock(min(max(t.Times[row], day.Session.Open), day.Session.Close))
	}
	// Only a run of rows that takes longer than the gap can hold one, so few rows are read.
	var within func(first, last int) []float64
	within = func(first, last int) []float64 {
		seconds := clock(last) - clock(first)
		if seconds <= longerThan {
			return nil
		}
		if last == first+1 {
			return []float64{seconds}
		}
		middle := (first + last) / 2
		return append(within(first, middle), within(middle, last)...)
	}
	return within(day.From-1, day.To)
}
