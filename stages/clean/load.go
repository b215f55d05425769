package clean

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// load returns a sheet for each input that has rows, and the first of them.
func load(task *stage.Task) (sheets map[string]*sheet, first *sheet, err error) {
	sheets = map[string]*sheet{}
	for _, port := range dataPorts {
		in := task.Input(port)
		if port == quotesPort && isEmpty(in) && sheets[tradesPort] != nil {
			in = attachedQuotes(sheets[tradesPort].source)
		}
		if isEmpty(in) {
			continue
		}
		if err := ticktable.OneSymbol(in); err != nil {
			return nil, nil, err
		}
		s, err := newSheet(port, in)
		if err != nil {
			return nil, nil, err
		}
		if err := s.readStatedHours(); err != nil {
			return nil, nil, err
		}
		sheets[port] = s
		if first == nil {
			first = s
		}
	}
	if first == nil {
		return nil, nil, stage.Skip("needs trades, quotes or bars")
	}
	if trades := sheets[tradesPort]; trades != nil {
		trades.readSigns()
		trades.readCounts()
		trades.dropEmptyQuotes()
	}
	return sheets, first, nil
}

func isEmpty(in *table.Table) bool { return in == nil || in.Len() == 0 }

// attachedQuotes returns the bids and asks that come with trades, or nil.
func attachedQuotes(trades *table.Table) *table.Table {
	if !trades.Has("bid", "ask") {
		return nil
	}
	return ticktable.Label(table.Of(trades.Find("time"), trades.Find("bid"), trades.Find("ask")), trades)
}

// readSigns loads the trades' own signs. A column of signs that knows none, as
// when files of several layouts are stacked, is dropped.
func (s *sheet) readSigns() {
	values := s.read("sign")
	delete(s.floats, "sign")
	s.source = s.source.Without("sign")
	if !slices.ContainsFunc(values, func(x float64) bool { return x > 0 || x < 0 }) {
		return
	}
	signs := make([]int64, len(values))
	for i, x := range values {
		signs[i] = side(x > 0, x < 0)
		if signs[i] == 0 {
			signs[i] = table.MissingInt
		}
	}
	s.ints["sign"] = signs
}

// readCounts loads how many trades each row stands for, if the data say.
func (s *sheet) readCounts() {
	for _, x := range s.read("trades") {
		if math.IsNaN(x) {
			x = 1
		}
		s.ints["trades"] = append(s.ints["trades"], int64(x))
	}
}

// dropEmptyQuotes drops the trades' bid and ask if no row has one.
func (s *sheet) dropEmptyQuotes() {
	bid := s.read("bid")
	if bid != nil && !slices.ContainsFunc(bid, priced) {
		delete(s.floats, "bid")
		s.source = s.source.Without("bid", "ask")
	}
}
