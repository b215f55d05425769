package covariance

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// split gives each day's ticks of all symbols to a step, whose setting lists the whole sample's symbols.
// It needs all symbols to follow trades, or all to follow quotes.
func split(s *stage.Split, p params) error {
	port, symbols, err := p.source(s)
	if err != nil {
		return err
	}
	sessions := s.Input("sessions")
	if parts := s.Parts("sessions"); parts != nil {
		sessions, err = s.Load(parts...)
		if err != nil {
			return err
		}
	}
	parts := slices.DeleteFunc(slices.Clone(s.Parts(port)), func(part stage.Part) bool { return part.Rows == 0 })
	var steps []stage.Step
	for _, batch := range stage.Batches(map[string][]stage.Part{port: parts}, func(part stage.Part) stage.Range { return part.Ranges["date"] }) {
		step := stage.Step{Name: batch.Name(), Setting: stage.Encode(symbols), Parts: batch.Parts}
		if !batch.Exact {
			step.Window = stage.Window{Column: "date", Range: batch.Days}
		}
		if sessions != nil {
			step.Tables = map[string]*table.Table{"sessions": during(sessions, batch.Days)}
		}
		steps = append(steps, step)
	}
	results, err := s.Run(steps)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(results, needsWhole) {
		return stage.ErrWhole
	}
	s.Restate(forAllPairs(s.Marks().Notices))
	warnOfHiddenAxis(s.Task)
	ticktable.WarnOfSymbols(s.Task, symbols, results)
	return s.PassAll(results)
}

// needsWhole reports whether a step skipped its days or left a symbol out, which the whole sample might not.
func needsWhole(result stage.StepResult) bool {
	warned := slices.ContainsFunc(result.Notes, func(note stage.Note) bool { return note.Topic == stage.WarningTopic })
	return warned || result.Skip != "" || result.Lacking != nil
}

// source returns the port that has every symbol's price, and the symbols, or else stage.ErrWhole.
func (p params) source(s *stage.Split) (port string, symbols []string, err error) {
	price, err := p.Follows(s)
	if err != nil {
		return "", nil, err
	}
	port = "trades"
	if price != ticktable.TradePrice {
		port = "quotes"
	}
	onPort := map[string][]string{}
	for _, name := range []string{"trades", "quotes", "bars"} {
		onPort[name], err = symbolsOn(s, name)
		if err != nil {
			return "", nil, err
		}
		for _, symbol := range onPort[name] {
			if !slices.Contains(symbols, symbol) {
				symbols = append(symbols, symbol)
			}
		}
	}
	mayUseBars := price != ticktable.TradePrice && onPort["bars"] != nil
	if mayUseBars || len(symbols) < 2 || len(onPort[port]) < len(symbols) {
		return "", nil, stage.ErrWhole
	}
	return port, symbols, nil
}

// symbolsOn lists a port's symbols. It returns stage.ErrWhole unless each part holds one, and follows that symbol's last in time.
func symbolsOn(s *stage.Split, port string) ([]string, error) {
	if s.Input(port) != nil {
		return nil, stage.ErrWhole
	}
	var symbols []string
	ends := map[string]int64{}
	for _, part := range s.Parts(port) {
		if part.Rows == 0 {
			continue
		}
		symbol, _ := part.Constant.Get("symbol")
		dates, dated := part.Ranges["date"]
		end, seen := ends[symbol]
		if symbol == "" || !dated || dates.From == table.MissingInt || seen && part.Ranges["time"].From < end {
			return nil, stage.ErrWhole
		}
		if !seen {
			symbols = append(symbols, symbol)
		}
		ends[symbol] = part.Ranges["time"].To
	}
	return symbols, nil
}

// during returns the sessions of some days. A table without dates is left whole, for the step to refuse.
func during(sessions *table.Table, days stage.Range) *table.Table {
	dates, err := sessions.Ints("date")
	if err != nil {
		return sessions
	}
	kept := make([]bool, len(dates))
	for row, date := range dates {
		kept[row] = days.From <= date && date <= days.To
	}
	return sessions.Filter(kept)
}
