package tickfile

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// top is the best bid and ask with their sizes, as words.
type top struct{ bid, ask, bidSize, askSize uint64 }

var (
	emptyTop  = top{missingFloat, missingFloat, missingFloat, missingFloat}
	topFields = []string{"bid", "ask", "bid_size", "ask_size"}
)

// isGiven tells whether a price is neither zero nor missing.
func isGiven(word uint64) bool { return math.Abs(math.Float64frombits(word)) > 0 }

// carryForward completes quotes that give one side a row. A cancelled quote is not carried on.
func (t *top) carryForward(r *rows, cancelledCode uint64) {
	stride, cancel := r.stride, r.places[outputOf("cancel")]
	bid, ask, bidSize, askSize := r.slot("bid"), r.slot("ask"), r.slot("bid_size"), r.slot("ask_size")
	for row, symbol := range r.symbols {
		words, next := r.words[row*stride:][:stride], *t
		if isGiven(words[bid]) {
			next.bid, next.bidSize = words[bid], words[bidSize]
		}
		if isGiven(words[ask]) {
			next.ask, next.askSize = words[ask], words[askSize]
		}
		if symbol != 0 && (cancel.slot == 0 || words[cancel.slot]>>cancel.shift&codeMask != cancelledCode) {
			*t = next
		}
		words[bid], words[ask] = next.bid, next.ask
		if bidSize > 0 && askSize > 0 {
			words[bidSize], words[askSize] = next.bidSize, next.askSize
		}
	}
}

// book reads the order book that goes row by row with a file of messages. Each
// of its rows is the state after the message: ask, its size, bid, its size.
type book struct {
	data   *Data
	reader *cells.Reader
	batch  *cells.Batch
	row    int
	before top
	quotes rows
}

// join makes a quote of each message, and gives each the bid and ask that it met.
func (k *book) join(p *parser, messages *cells.Batch) error {
	if len(messages.Faults) > 0 {
		return fmt.Errorf("%w; it cannot be left out, since the order book goes by row", messages.Faults[0])
	}
	k.quotes.resize(len(p.symbols))
	copy(k.quotes.symbols, p.symbols)
	stride, bid, ask := p.stride, p.slot("bid"), p.slot("ask")
	for row := range p.symbols {
		after, found, err := k.next(p)
		if err != nil {
			return err
		}
		if !found {
			return fmt.Errorf("%s ends before line %d of %s; the two must match row by row", k.reader.Source.Path, messages.Lines[row], p.reader.Source.Base())
		}
		message := p.words[row*stride:]
		message[bid], message[ask], k.before = k.before.bid, k.before.ask, after
		copy(k.quotes.words[row*k.quotes.stride:], []uint64{message[0], after.bid, after.ask, after.bidSize, after.askSize})
	}
	return nil
}

func (k *book) next(p *parser) (state top, found bool, err error) {
	for k.batch == nil || k.row == k.batch.Len() {
		if k.batch, err = k.data.next(k.reader); k.batch == nil {
			return state, false, err
		}
		if k.row = 0; len(k.batch.Faults) > 0 {
			return state, false, k.batch.Faults[0]
		}
	}
	for column, word := range []*uint64{&state.ask, &state.askSize, &state.bid, &state.bidSize} {
		cell := k.batch.Cell(k.row, column)
		value, ok := p.numbers.Parse(cell)
		switch isPrice := column%2 == 0; {
		case !ok:
			return state, false, &cells.Fault{Source: k.reader.Source, Line: k.batch.Lines[k.row], Column: k.reader.Label(column), Cause: cells.Quote(cell) + " is not a number"}
		case math.Abs(value) >= p.layout.absent:
			value = math.NaN()
		case isPrice:
			value /= p.scale
		}
		*word = math.Float64bits(value)
	}
	k.row++
	return state, true, nil
}

// finish refuses a book that has rows left over.
func (k *book) finish(p *parser) error {
	_, found, err := k.next(p)
	if found {
		return fmt.Errorf("%s has more rows than %s; the two must match row by row", k.reader.Source.Path, p.reader.Source.Base())
	}
	return err
}
