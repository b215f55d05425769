package priceevent

//go:generate go run -tags avo ./asm

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

// lanes is the number of thresholds that one pass over the ticks tries.
const lanes = 16

// scan holds the price events of each lane's threshold: a bit for each tick, 64
// to a word and the earliest highest, each day starting a new word.
type scan struct {
	words [][lanes]uint64
}

func (c *scan) run(s intraday.Series, thresholds *[lanes]float64) {
	c.words = slices.Grow(c.words[:0], s.Ticks()/64+len(s))
	for _, day := range s {
		var anchors [lanes]float64
		for lane := range anchors {
			anchors[lane] = day.LogPrice[0]
		}
		for from := 0; from < len(day.LogPrice); from += 64 {
			c.words = append(c.words, [lanes]uint64{})
			words := &c.words[len(c.words)-1]
			level := day.LogPrice[from:min(from+64, len(day.LogPrice))]
			if eventsKernel(words, &anchors, thresholds, level) == 0 {
				eventsPlain(words, &anchors, thresholds, level)
			}
			for lane := 0; len(level) < 64 && lane < lanes; lane++ {
				words[lane] <<= 64 - len(level)
			}
		}
	}
}

// count returns the number of one lane's events.
func (c *scan) count(lane int) (events int) {
	for i := range c.words {
		events += bits.OnesCount64(c.words[i][lane])
	}
	return events
}

// copyLane sets dst to one lane's words, and returns it.
func (c *scan) copyLane(dst []uint64, lane int) []uint64 {
	dst = slices.Grow(dst[:0], len(c.words))[:len(c.words)]
	for i := range dst {
		dst[i] = c.words[i][lane]
	}
	return dst
}

// eventsPlain shifts a bit into each lane's word for each level.
func eventsPlain(words *[lanes]uint64, anchors, thresholds *[lanes]float64, level []float64) {
	for lane, threshold := range thresholds {
		word, anchor := words[lane], anchors[lane]
		for _, x := range level {
			word *= 2
			if math.Abs(x-anchor) >= threshold {
				word++
				anchor = x
			}
		}
		words[lane], anchors[lane] = word, anchor
	}
}

// eventGrid samples each day's first tick and the events of one lane of a scan.
func eventGrid(s intraday.Series, words []uint64, events int) intraday.Grid {
	grid := make(intraday.Grid, len(s))
	picks := make([]int32, 0, events+len(s))
	for d, day := range s {
		picks = append(picks[len(picks):], 0)
		for from := 0; from < len(day.LogPrice); from += 64 {
			for word := bits.Reverse64(words[0]); word != 0; word &= word - 1 {
				picks = append(picks, int32(from+bits.TrailingZeros64(word)))
			}
			words = words[1:]
		}
		grid[d] = slices.Clip(picks)
	}
	return grid
}
