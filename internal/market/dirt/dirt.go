// Package dirt adds to a simulated tape the bad rows that cleaning has to remove.
package dirt

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// Flaw is what is wrong with a printed row.
type Flaw uint8

// The flaws.
const (
	Sound     Flaw = iota
	ZeroPrice      // a trade at zero, or a quote with no bid
	Corrected      // a trade that was cancelled; for quotes, a crossed one
	Late           // a trade reported out of sequence; for quotes, an absurd spread
	Repeated       // the second part of a split trade, or a quote sent twice
	Misprint       // twice the price
	AfterHours
)

// Line is a row of the raw tape: a copy of a good row, perhaps with a flaw.
type Line struct {
	Row  int
	Time int64
	Flaw Flaw
}

// Mix says how dirty a tape is.
type Mix struct {
	Rate  float64 // the chance that a flawed copy follows a good row
	Flaws []Flaw  // equally likely
	Step  int64   // the resolution of the stamps
}

// misprintRoom is the number of good rows between misprints and from a day's ends,
// which lets a window of 50 neighbours tell each one.
const misprintRoom = 60

// AppendDay appends a day's good rows with flawed copies among them. A copy that cleaning would
// merge into a good row before judging it gets a stamp of its own, or is left out if none is free.
func (m Mix) AppendDay(lines []Line, times []int64, day market.Rows, random *rng.Rand) []Line {
	lastMisprint := day.From
	for row := day.From; row < day.To; row++ {
		lines = append(lines, Line{row, times[row], Sound})
		if random.Uniform() >= m.Rate {
			continue
		}
		flaw := m.Flaws[random.IntN(len(m.Flaws))]
		free := row+1 < day.To && times[row+1] > times[row]+m.Step
		crowded := row < lastMisprint+misprintRoom || row+misprintRoom >= day.To
		switch {
		case flaw == ZeroPrice || flaw == Repeated:
			lines = append(lines, Line{row, times[row], flaw})
		case free && flaw != Misprint:
			lines = append(lines, Line{row, times[row] + m.Step, flaw})
		case free && !crowded:
			lines = append(lines, Line{row, times[row] + m.Step, flaw})
			lastMisprint = row
		}
	}
	return lines
}

// Conditions are the sale conditions that [Trades] counts by.
var Conditions = []string{"", "Z", "T"}

// Trades holds an element for each line.
type Trades struct {
	Price, Size []float64
	Condition   []uint32 // indexes Conditions
	Correction  []int64
}

// Print returns the trades that the lines show, given the good rows' prices and sizes.
func Print(lines []Line, price, size []float64) Trades {
	out := Trades{
		Price:      Copy(lines, price),
		Size:       Copy(lines, size),
		Condition:  make([]uint32, len(lines)),
		Correction: make([]int64, len(lines)),
	}
	for i, line := range lines {
		switch line.Flaw {
		case ZeroPrice:
			out.Price[i] = 0
		case Corrected:
			out.Correction[i] = 8
		case Late:
			out.Condition[i] = 1
		case AfterHours:
			out.Condition[i] = 2
		case Repeated:
			out.Size[i] = math.Floor(out.Size[i] / 2)
			out.Size[i-1] -= out.Size[i]
		case Misprint:
			out.Price[i] *= 2
		case Sound:
		}
	}
	return out
}

// Copy returns the value of each line's good row.
func Copy[T any](lines []Line, good []T) []T {
	values := make([]T, len(lines))
	for i, line := range lines {
		values[i] = good[line.Row]
	}
	return values
}

// Times returns the lines' stamps.
func Times(lines []Line) []int64 {
	times := make([]int64, len(lines))
	for i, line := range lines {
		times[i] = line.Time
	}
	return times
}
