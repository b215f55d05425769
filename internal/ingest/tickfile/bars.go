package tickfile

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// barEvidence is what bars show of their length and of the end at which they are stamped.
type barEvidence struct {
	step        int64 // divides every gap between stamps
	first, last []market.Clock
	// volume is the total at each time of day in New York.
	volume map[market.Clock]float64
}

func (e *barEvidence) add(bars *table.Table) {
	stamps := bars.Find("time")
	times, wall := stamps.Ints(), market.NewWall(stamps.Location())
	for row := 1; row < len(times); row++ {
		for gap := times[row] - times[row-1]; gap != 0; {
			e.step, gap = gap, e.step%gap
		}
	}
	for _, day := range market.Runs(bars.Find("date").Ints()) {
		_, first := wall.Read(times[day.From])
		_, last := wall.Read(times[day.To-1])
		e.first, e.last = append(e.first, first), append(e.last, last)
	}
	if volumes := bars.Find("volume"); volumes != nil && stamps.Zone() == market.NewYork {
		for row, volume := range volumes.Floats() {
			if _, clock := wall.Read(times[row]); volume > 0 && clock < market.At(12, 0) {
				e.volume[clock] += volume
			}
		}
	}
}

// judge returns start or end with the reason, or "". Markets open and close on
// the half hour, and New York opens with a surge of volume.
func (e *barEvidence) judge(length market.Clock) (stamp, reason string) {
	round := func(clock market.Clock) int {
		if clock%(30*market.Minute) == 0 {
			return 1
		}
		return 0
	}
	start, end := 0, 0
	for day, first := range e.first {
		if first >= length && e.last[day]+length < market.Day { // midnight is no open or close
			start += round(first) + round(e.last[day]+length)
			end += round(first-length) + round(e.last[day])
		}
	}
	open := market.NYSE().Hours.Open()
	before, at, after := e.volume[open-length], e.volume[open], e.volume[open+length]
	switch {
	case start > 3*end && start >= len(e.first):
		return "start", "the times at which days begin and end"
	case end > 3*start && end >= len(e.first):
		return "end", "the times at which days begin and end"
	case at > 0 && after > 3*at:
		return "end", "the volume at the open"
	case before > 0 && at > 3*before:
		return "start", "the volume at the open"
	}
	return "", ""
}

// settleBars finds how far each symbol's stamps must move to mark the ends of its bars.
func (d *Data) settleBars() error {
	evidence := barEvidence{volume: map[market.Clock]float64{}}
	symbols := d.symbolsOf(Bars)
	for _, symbol := range symbols {
		if s := d.listed[symbol]; s.barStamp == "" || (s.barStamp == "start" && s.barLength == 0) {
			if err := d.partsOf(Bars, symbol, 0, evidence.add); err != nil {
				return err
			}
		}
	}
	judged := map[int64][2]string{}
	for _, symbol := range symbols {
		s := d.listed[symbol]
		stamp, length := s.barStamp, cmp.Or(s.barLength, evidence.step)
		if stamp == "" && length > 0 {
			verdict, known := judged[length]
			if !known {
				verdict[0], verdict[1] = evidence.judge(market.Clock(length))
				judged[length] = verdict
			}
			stamp = verdict[0]
			d.notice(fmt.Sprintf("bars are taken to be stamped at their %s, judging from %s; set bar_stamp", stamp, verdict[1]))
		}
		switch {
		case stamp == "":
			return errors.New(s.barFile + ": whether a bar's time marks its start or its end cannot be told; set bar_stamp: start or bar_stamp: end")
		case stamp == "start" && length == 0:
			return errors.New(s.barFile + ": the length of a bar cannot be told; set bar_length, such as 1m")
		case stamp == "start":
			s.shift = length
		}
	}
	return nil
}
