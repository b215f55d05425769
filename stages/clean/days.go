package clean

import (
	"slices"
	"sort"

	"github.com/tickpaper/tickpaper/internal/market"
)

// day is the rows that remain of one trading date, in time order.
type day struct {
	market.Session
	rows []int
	// crossed is the best quotes that the output omits but trades are matched to.
	crossed []int
	grid    market.Grid // in which the day's prices are compared
	level   float64     // the usual price, which the grid suits
	tally
}

// stampShift is taken from a stamp to find the day and session that it belongs to.
// A bar is stamped at its end, so it belongs to the instant before.
func (s *sheet) stampShift() int64 {
	if s.data == barsPort {
		return 1
	}
	return 0
}

// split cuts the rows into trading days.
func (s *sheet) split(hours market.Calendar) {
	rows := count(len(s.time))
	s.rows = rows
	for from := 0; from < len(rows); {
		date := hours.Date(s.time[from] - s.stampShift())
		n, _ := slices.BinarySearch(s.time[from:], hours.DayStart(date+1)+s.stampShift())
		n = max(n, 1)
		d := day{Session: market.Session{Date: date}, rows: rows[from : from+n]}
		d.level = s.usualPrice(d.rows)
		d.grid = market.GridFor(d.level)
		s.days = append(s.days, d)
		from += n
	}
}

// usualPrice returns the median price of some rows, judged on a sample.
func (s *sheet) usualPrice(rows []int) float64 {
	const sampleSize = 100
	var sample []float64
	for _, name := range priceColumns[s.data] {
		prices := s.read(name)
		for part := range slices.Chunk(rows, 1+len(rows)/sampleSize) {
			first := slices.IndexFunc(part, func(row int) bool { return priced(prices[row]) })
			if first >= 0 {
				sample = append(sample, prices[part[first]])
			}
		}
	}
	return median(sample)
}

// within returns those of a day's rows that lie in a period, both ends included.
// A bar that ends at its start does not.
func (s *sheet) within(rows []int, period market.Period) []int {
	from := sort.Search(len(rows), func(i int) bool { return s.time[rows[i]]-s.stampShift() >= period.From })
	rows = rows[from:]
	to := sort.Search(len(rows), func(i int) bool { return s.time[rows[i]] > period.To })
	return rows[:to]
}

// noteBlank counts a row that a rule keeps with a side emptied.
func (s *sheet) noteBlank(d *day, row int) {
	s.blanked++
	if d.Contains(s.time[row]) {
		d.blanked++
	}
}

// len returns the number of rows that remain.
func (s *sheet) len() int {
	n := 0
	for _, d := range s.days {
		n += len(d.rows)
	}
	return n
}

// keep strikes the rows that fail a test.
func (s *sheet) keep(test func(row int) bool) {
	for i := range s.days {
		s.days[i].keep(test)
	}
}

// keep strikes the day's rows that fail a test, which sees them in order.
func (d *day) keep(test func(row int) bool) {
	kept := d.rows[:0]
	for _, row := range d.rows {
		if test(row) {
			kept = append(kept, row)
		}
	}
	d.rows = kept
}
