package clean

import (
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
)

const (
	// hoursStep is the precision of hours that are taken from the data.
	hoursStep     = 5 * market.Minute
	shortestBreak = 15 * market.Minute
)

// dayProfile tells at which times of day rows were seen. It can be filled a day at a time.
type dayProfile struct {
	Rows int
	// Seen has an element for each multiple of hoursStep. A row marks those on both sides of it.
	Seen [market.Day/hoursStep + 1]bool
}

// add enters rows that end at the given instants, in order. A tick has the width 0.
func (p *dayProfile) add(instants []int64, width int64, zone *time.Location) {
	wall := market.NewWall(zone)
	for row := 0; row < len(instants); row++ {
		_, from := wall.Read(instants[row] - width)
		to := min(from+market.Clock(width), market.Day)
		first := from / hoursStep
		last := (to + hoursStep - 1) / hoursStep
		for mark := first; mark <= last; mark++ {
			p.Seen[mark] = true
		}
		if width == 0 && first < last { // the ticks before the next mark add nothing
			before, _ := slices.BinarySearch(instants[row:], instants[row]+int64(last*hoursStep-from))
			row += before - 1
		}
	}
	p.Rows += len(instants)
}

func (p *dayProfile) merge(other dayProfile) {
	p.Rows += other.Rows
	for mark, seen := range other.Seen {
		p.Seen[mark] = p.Seen[mark] || seen
	}
}

// hours returns the shortest hours that hold every row.
func (p *dayProfile) hours() market.Hours {
	const (
		evening       = 18 * market.Hour
		pauseForNight = 3 * market.Hour
	)
	edges := p.edges()
	if edges == nil {
		return market.Always()
	}
	last := len(edges) - 1
	passesMidnight := edges[0]+market.Day-edges[last] < shortestBreak
	switch {
	case passesMidnight && len(edges) == 2:
		return market.Always()
	case passesMidnight: // the last stretch goes on as the first
		edges = slices.Concat(edges[last-1:last], edges[1:last-1])
	case len(edges) > 2 && edges[last-1] >= evening && edges[last-1]-edges[last-2] >= pauseForNight:
		edges = slices.Concat(edges[last-1:], edges[:last-1])
	}
	hours, _ := market.NewHours(edges...) // they ascend
	return hours
}

// edges returns the start and end of each stretch of trading from midnight on, or nil
// if the rows span no time. A time that is empty on all days is a break if it is
// long enough, and would at the mean rate have held fifty rows.
func (p *dayProfile) edges() []market.Clock {
	var marks []market.Clock // the multiples of hoursStep at which rows were seen
	for mark, seen := range p.Seen {
		if seen {
			marks = append(marks, market.Clock(mark)*hoursStep)
		}
	}
	if len(marks) < 2 {
		return nil
	}
	meanGap := market.Clock(len(marks)) * hoursStep / market.Clock(p.Rows)
	shortest := max(shortestBreak, 50*meanGap)
	edges := []market.Clock{marks[0]}
	for i := 1; i < len(marks)-1; i++ { // a stretch must be more than an instant
		if marks[i]-marks[i-1] >= shortest && marks[i-1] > edges[len(edges)-1] {
			edges = append(edges, marks[i-1], marks[i])
		}
	}
	return append(edges, marks[len(marks)-1])
}

// runsThroughNight reports whether rows were seen at most times from 01:00 to 03:00,
// when even the extended hours of US stocks are over.
func (p *dayProfile) runsThroughNight() bool {
	night := p.Seen[market.Hour/hoursStep : 3*market.Hour/hoursStep]
	count := 0
	for _, seen := range night {
		if seen {
			count++
		}
	}
	return 2*count > len(night)
}

// breakWithin returns the first break in the rows that a session takes for trading.
func (p *dayProfile) breakWithin(day market.Session, zone *time.Location) (from, to market.Clock, found bool) {
	edges := p.edges()
	for i := 2; i < len(edges); i += 2 {
		from, to = edges[i-1], edges[i]
		start, end := market.Instant(zone, day.Date, from), market.Instant(zone, day.Date, to)
		stretch := day.StretchAt(start)
		if start > stretch.From && end < stretch.To {
			return from, to, true
		}
	}
	return 0, 0, false
}

// barWidth returns the length of a sheet's bars, or 0 for ticks.
func (s *sheet) barWidth() int64 {
	if s.data != barsPort {
		return 0
	}
	var width int64
	for i := 1; i < len(s.time); i++ {
		gap := s.time[i] - s.time[i-1]
		if gap > 0 && (width == 0 || gap < width) {
			width = min(gap, market.Day)
		}
	}
	return width
}

// weekendRows counts the rows of Friday nights, and those of the weekend's other sessions.
type weekendRows struct{ Friday, Others int }

// hasFridayNights reports whether the rows show Monday's night session on Friday:
// Friday nights have rows, and the other sessions of the weekend next to none.
func (w weekendRows) hasFridayNights() bool { return w.Friday > 10*w.Others }

func countWeekendRows(calendar market.Calendar, instants []int64) weekendRows {
	var friday, others int
	for from := 0; from < len(instants); {
		date := calendar.Date(instants[from])
		n, _ := slices.BinarySearch(instants[from:], calendar.DayStart(date+1))
		rows := instants[from : from+max(n, 1)]
		from += len(rows)

		night, ok := calendar.Night(date)
		if !ok {
			continue
		}
		atNight, _ := slices.BinarySearch(rows, night.To+market.Hour) // with any late reports
		switch market.Weekday(date) {
		case time.Saturday:
			friday += atNight
			others += len(rows) - atNight
		case time.Sunday:
			others += len(rows)
		case time.Monday:
			others += atNight
		}
	}
	return weekendRows{Friday: friday, Others: others}
}
