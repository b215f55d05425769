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

// spacing divides every gap between one symbol's stamps, as instants and on the
// market's clock. Daily bars are a day apart on one of the two when clocks change.
type spacing struct {
	elapsed, onClock int64
	rows             int
}

func (s *spacing) add(bars *table.Table) {
	stamps := bars.Find("time")
	times, wall := stamps.Ints(), market.NewWall(stamps.Location())
	var before int64
	for row, instant := range times {
		date, clock := wall.Read(instant)
		reading := int64(date)*market.Day + int64(clock)
		if row > 0 {
			s.elapsed = divisor(s.elapsed, instant-times[row-1])
			s.onClock = divisor(s.onClock, max(reading-before, before-reading))
		}
		before = reading
	}
	s.rows += len(times)
}

func (s spacing) step() int64 { return max(s.elapsed, s.onClock) }

// length returns the length of a symbol's bars. Enough of them show it, whatever their
// file is called. A thin symbol has the length that its file tells, or the step of all symbols.
func (s spacing) length(of *instrument, common int64) int64 {
	const enough = 12
	if of.lengthGiven {
		return of.barLength
	}
	if s.rows >= enough {
		return max(s.step(), of.barLength)
	}
	return cmp.Or(of.barLength, common)
}

func (e *barEvidence) add(bars *table.Table) {
	stamps := bars.Find("time")
	times, wall := stamps.Ints(), market.NewWall(stamps.Location())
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

// divisor returns the greatest common one.
func divisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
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
	spacings := map[int]spacing{}
	for _, symbol := range symbols {
		s := d.listed[symbol]
		if s.barStamp == "end" || (s.barStamp == "start" && s.lengthGiven) {
			continue
		}
		var own spacing
		err := d.partsOf(Bars, symbol, 0, func(bars *table.Table) {
			own.add(bars)
			evidence.add(bars)
		})
		if err != nil {
			return err
		}
		spacings[symbol] = own
		evidence.step = divisor(evidence.step, own.step())
	}
	judged := map[int64][2]string{}
	for _, symbol := range symbols {
		s := d.listed[symbol]
		stamp, length := s.barStamp, spacings[symbol].length(s, evidence.step)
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
