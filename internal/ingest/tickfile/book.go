package tickfile

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// top is the best bid and ask with their sizes, as words.
type top struct{ bid, ask, bidSize, askSize uint64 }

var (
	emptyTop  = top{missingFloat, missingFloat, missingFloat, missingFloat}
	topFields = []string{"bid", "ask", "bid_size", "ask_size"}
)

// givenMask has all bits set if a price is neither zero nor missing, and otherwise none.
// Which side a row gives is hard to predict, so it is chosen by masks and not by branches.
func givenMask(word uint64) uint64 {
	const infinity = 0x7ff << 52
	size := word &^ (1 << 63)
	_, given := bits.Sub64(size-1, infinity, 0)
	return -given
}

func choose(mask, ifSet, otherwise uint64) uint64 { return ifSet&mask | otherwise&^mask }

// carryForward completes quotes that give one side a row. A cancelled quote is not carried on.
func (t *top) carryForward(r *rows, cancelledCode uint64) {
	stride, cancel := r.stride, r.places[outputOf("cancel")]
	bid, ask, bidSize, askSize := r.slot("bid"), r.slot("ask"), r.slot("bid_size"), r.slot("ask_size")
	sized := bidSize > 0 && askSize > 0
	last := *t
	for row, symbol := range r.symbols {
		words := r.words[row*stride:][:stride]
		hasBid, hasAsk := givenMask(words[bid]), givenMask(words[ask])
		next := top{
			bid:     choose(hasBid, words[bid], last.bid),
			ask:     choose(hasAsk, words[ask], last.ask),
			bidSize: choose(hasBid, words[bidSize], last.bidSize),
			askSize: choose(hasAsk, words[askSize], last.askSize),
		}
		if symbol != 0 && (cancel.slot == 0 || words[cancel.slot]>>(cancel.shift&63)&codeMask != cancelledCode) {
			last = next
		}
		words[bid], words[ask] = next.bid, next.ask
		if sized {
			words[bidSize], words[askSize] = next.bidSize, next.askSize
		}
	}
	*t = last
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
