package clean

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// load returns a sheet for each input that has rows.
func load(task *stage.Task) (map[string]*sheet, error) {
	sheets := map[string]*sheet{}
	for _, port := range dataPorts {
		in := task.Input(port)
		if isEmpty(in) {
			continue
		}
		if err := ticktable.OneSymbol(in); err != nil {
			return nil, err
		}
		s, err := newSheet(port, in)
		if err != nil {
			return nil, err
		}
		sheets[port] = s
	}
	return sheets, nil
}

// prepare gives the sheets what holds for the whole sample, though some days may not show it.
func (c *cleaner) prepare(sheets map[string]*sheet) error {
	if trades := sheets[tradesPort]; trades != nil {
		if c.AttachedQuotes {
			quotes, err := newSheet(quotesPort, attachedQuotes(trades.source))
			if err != nil {
				return err
			}
			sheets[quotesPort] = quotes
		}
		trades.readSigns(c.Signed)
		trades.readCounts()
		if c.EmptyQuotes {
			trades.source = trades.source.Without("bid", "ask")
		}
	}
	if quotes := sheets[quotesPort]; quotes != nil {
		quotes.manyVenues = c.ManyVenues
	}
	for _, s := range sheets {
		s.source = s.source.Without(hoursColumn)
	}
	return nil
}

func isEmpty(in *table.Table) bool { return in == nil || in.Len() == 0 }

// attachedQuotes returns the bids and asks that come with trades.
func attachedQuotes(trades *table.Table) *table.Table {
	return ticktable.Label(table.Of(trades.Find("time"), trades.Find("bid"), trades.Find("ask")), trades)
}

// readSigns loads the trades' own signs. A column of signs that knows none, as
// when files of several layouts are stacked, is dropped.
func (s *sheet) readSigns(known bool) {
	values := s.read("sign")
	delete(s.floats, "sign")
	s.source = s.source.Without("sign")
	if !known {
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
