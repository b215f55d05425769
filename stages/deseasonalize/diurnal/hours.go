package diurnal

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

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

// readHours unites the sessions' hours, or if there are none spans the rows.
func readHours(days, in *table.Table, clock []float64) (hours, error) {
	sessions, err := ticktable.ReadSessions(days)
	if err != nil {
		return nil, err
	}
	if len(sessions) == 0 {
		ends, _ := in.Floats("clock") // where known, durations end later than they start
		return spanOf(slices.Concat(clock, ends)), nil
	}
	var all []stretch
	for _, session := range sessions {
		dial := session.Dial(days.Find("open").Location())
		for _, period := range session.Stretches() {
			all = append(all, stretch{dial.Read(period.From), dial.Read(period.To)})
		}
	}
	return unite(all), nil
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
