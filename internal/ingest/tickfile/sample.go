package tickfile

import (
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
)

// The methods here give what a file's first rows hold, as evidence for what its header does not say.

const sampledRows = 2000

// texts returns a column's first cells, or none if the column is -1.
func (m *mapping) texts(column int) []string {
	sample := m.reader.Sample()
	var texts []string
	for row := 0; column >= 0 && row < min(sample.Len(), sampledRows); row++ {
		texts = append(texts, cells.Text(sample.Cell(row, column)))
	}
	return texts
}

// distinct returns the different texts among a column's first cells, in lower case.
func (m *mapping) distinct(column int) []string {
	var words []string
	for _, text := range m.texts(column) {
		if !cells.IsMissing([]byte(text)) {
			words = append(words, normalCode(text))
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// normalCode makes codes equal that differ in case, or that were saved again as floats.
func normalCode(text string) string { return strings.ToLower(strings.TrimSuffix(text, ".0")) }

// values returns the numbers among the first cells of some fields.
func (m *mapping) values(names ...string) []float64 {
	var values []float64
	for _, name := range names {
		for _, text := range m.texts(m.columnOr(name)) {
			if value, ok := looseNumber([]byte(text)); ok {
				values = append(values, value)
			}
		}
	}
	return values
}

func (m *mapping) prices() []float64 { return m.values("price", "bid", "ask", "open", "close") }

// stamps returns the first rows' times, where they are text or milliseconds after midnight.
func (m *mapping) stamps() []cells.Stamp {
	var stamps []cells.Stamp
	for _, text := range m.texts(m.columnOr("time")) {
		stamp, ok := cells.ParseStamp([]byte(text), cells.MonthFirst)
		if c, isCount := plainCount([]byte(text), '.'); isCount {
			stamp, ok = countFormats["ms"](c)
		}
		if ok {
			stamps = append(stamps, stamp)
		}
	}
	return stamps
}

// share returns the part of the values that pass a test, or 0 if there are none.
func share[T string | float64 | cells.Stamp](values []T, test func(T) bool) float64 {
	passed := 0
	for _, value := range values {
		if test(value) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(values), 1))
}

func isFractional(x float64) bool { return x != math.Trunc(x) }

func isPositive(x float64) bool { return x > 0 }

// between returns a test of a stamp's time of day, which may equal from but not to.
func between(from, to market.Clock) func(cells.Stamp) bool {
	return func(stamp cells.Stamp) bool { return stamp.Clock >= int64(from) && stamp.Clock < int64(to) }
}

// inUSHours holds from the first trades of US stocks in the morning to the last in the evening.
var inUSHours = between(market.At(3, 55), market.At(20, 5))

// opensInNewYork tells whether the rows begin at the open, or well before it, and keep the hours of US stocks.
func (m *mapping) opensInNewYork() bool {
	stamps := m.stamps()
	if share(stamps, inUSHours) < 1 {
		return false
	}
	early := between(market.At(3, 55), market.At(7, 0))
	atOpen := between(market.At(9, 30), market.At(9, 31))
	return early(stamps[0]) || atOpen(stamps[0])
}
