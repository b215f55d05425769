package diurnal

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const secondsPerDay = 86400

// stretch is a time of continuous trading, on the scale of the column clock.
type stretch struct{ from, to float64 }

// hours is the times of day at which any session trades, in order.
type hours []stretch

// elapsed returns the trading seconds from the open to a clock.
func (h hours) elapsed(clock float64) float64 {
	var seconds float64
	for _, s := range h {
		seconds += min(max(clock, s.from), s.to) - s.from
	}
	return seconds
}

// clock undoes elapsed. The time at which a break falls gives the break's start.
func (h hours) clock(elapsed float64) float64 {
	last := len(h) - 1
	for _, s := range h[:last] {
		if elapsed <= s.to-s.from {
			return s.from + elapsed
		}
		elapsed -= s.to - s.from
	}
	return h[last].from + elapsed
}

func (h hours) length() float64 { return h.elapsed(math.Inf(1)) }

// timetable is the sessions of a series, if it has any, in their zone.
type timetable struct {
	sessions map[int64]market.Session
	zone     *time.Location
}

func readTimetable(days *table.Table) (timetable, error) {
	sessions, err := ticktable.ReadSessions(days)
	if len(sessions) == 0 {
		return timetable{}, err
	}
	return timetable{sessions, days.Find("open").Location()}, nil
}

// hours unites the sessions' hours.
func (t timetable) hours() hours {
	var all []stretch
	wall := market.NewWall(t.zone)
	for _, session := range t.sessions {
		dial := session.Dial(t.zone)
		for _, period := range session.Stretches() {
			from := dial.Read(period.From) + clockChange(wall, dial, period.From)
			to := dial.Read(period.To) + clockChange(wall, dial, period.To-1)
			all = append(all, stretch{from, to})
		}
	}
	return unite(all)
}

// onWallClock returns the rows' clocks as the wall shows them. The column runs evenly
// through a change of daylight saving, but traders' habits move with the clocks.
func (t timetable) onWallClock(dates []int64, clocks []float64) []float64 {
	clocks = slices.Clone(clocks)
	wall := market.NewWall(t.zone)
	for _, day := range market.Runs(dates) {
		session, found := t.sessions[dates[day.From]]
		if !found {
			continue
		}
		dial := session.Dial(t.zone)
		for row := day.From; row < day.To; row++ {
			if finite(clocks[row]) {
				instant := min(max(dial.Instant(clocks[row]), session.Open), session.Close-1)
				clocks[row] += clockChange(wall, dial, instant)
			}
		}
	}
	return clocks
}

// clockChange returns the seconds by which the wall clock is ahead of a dial.
func clockChange(wall *market.Wall, dial market.Dial, instant int64) float64 {
	_, shown := wall.Read(instant)
	ahead := market.Seconds(int64(shown)) - dial.Read(instant)
	return math.Round(math.Remainder(ahead, secondsPerDay))
}

// spanOf returns the shortest hours, in steps of five minutes, that hold the clocks.
func spanOf(clocks []float64) hours {
	const step = 300
	clocks = slices.DeleteFunc(clocks, func(at float64) bool { return !finite(at) })
	if len(clocks) == 0 {
		return nil
	}
	open := math.Floor(slices.Min(clocks)/step) * step
	end := math.Ceil(slices.Max(clocks)/step) * step
	return hours{{open, end}}
}

// unite joins the stretches that touch or overlap.
func unite(all []stretch) hours {
	slices.SortFunc(all, func(a, b stretch) int { return cmp.Compare(a.from, b.from) })
	united := hours{all[0]}
	for _, s := range all[1:] {
		last := &united[len(united)-1]
		if s.from <= last.to {
			last.to = max(last.to, s.to)
		} else {
			united = append(united, s)
		}
	}
	return united
}
