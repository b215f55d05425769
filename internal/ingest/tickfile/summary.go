package tickfile

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// ErrTogether means that the files must be read as one: what one of them says changes the rows of another.
var ErrTogether = errors.New("the files cannot be read apart")

// Summary is what was seen in a piece, besides its rows. It holds no path.
type Summary struct {
	// Doubtful means that nothing was read, for want of the order of day and month.
	Doubtful  bool            `json:",omitempty"`
	Simulated bool            `json:",omitempty"`
	Tables    []tableSummary  `json:",omitempty"`
	Symbols   []symbolSummary `json:",omitempty"`
	Remarks   []remark        `json:",omitempty"`
	Mapped    map[string]bool `json:",omitempty"`
	LeftOut   map[string]int  `json:",omitempty"`
	BadRows   int             `json:",omitempty"`
	FirstBad  *cells.Fault    `json:",omitempty"`
}

// tableSummary names an input: its file among the piece's, and what follows that in its path.
type tableSummary struct {
	File        int
	Entry, Name string
}

type symbolSummary struct {
	Name string
	// Market is nil if the symbol has no rows.
	Market *marketSummary `json:",omitempty"`
	Spans  []spanSummary  `json:",omitempty"`
}

type marketSummary struct{ Zone, Notice, Hours string }

type spanSummary struct {
	Kind     Kind
	Table    int
	From, To int64
}

// remark is a notice about one file. Those about faults are limited in number.
type remark struct {
	Text  string
	Fault bool `json:",omitempty"`
}

func (d *Data) remark(r remark) {
	if d.apart && r.Text != "" && !slices.Contains(d.remarks, r) {
		d.remarks = append(d.remarks, r)
	}
	if !r.Fault || len(d.Notices) < maxNotices { // a thousand files may have the same fault
		d.notice(r.Text)
	}
}

func (d *Data) summary(piece Piece) Summary {
	s := Summary{Simulated: d.Simulated, Remarks: d.remarks, Mapped: d.mapped, LeftOut: d.leftOut, BadRows: d.skipped.Rows}
	if first := d.skipped.First; first != nil {
		s.FirstBad = &cells.Fault{Source: cells.Source{Name: first.Source.Name}, Line: first.Line, Column: first.Column, Cause: first.Cause}
	}
	for _, in := range d.inputs {
		s.Tables = append(s.Tables, tableSummary{File: piece.position(in.File), Entry: strings.TrimPrefix(in.Path, in.File), Name: in.Name})
	}
	for code := 1; code < len(d.symbols.names); code++ {
		s.Symbols = append(s.Symbols, d.symbolSummary(code))
	}
	return s
}

func (d *Data) symbolSummary(code int) symbolSummary {
	symbol := symbolSummary{Name: d.symbols.names[code]}
	if s := d.listed[code]; s != nil {
		symbol.Market = &marketSummary{Zone: s.zone.String(), Notice: s.notice, Hours: s.hours}
	}
	for _, kind := range Kinds {
		if code >= len(d.series[kind]) || d.series[kind][code] == nil {
			continue
		}
		for _, s := range d.series[kind][code].spans {
			symbol.Spans = append(symbol.Spans, spanSummary{Kind: kind, Table: s.file, From: s.from, To: s.to})
		}
	}
	return symbol
}

// Conclude gives the notices and errors that Read gives about all files together, or ErrTogether.
func Conclude(ctx context.Context, pattern string, pieces []Piece, summaries []Summary) (notices []string, err error) {
	d := newData(ctx, nil)
	markets := map[string]marketSummary{}
	for i, s := range summaries {
		if s.Doubtful || s.Simulated != summaries[0].Simulated {
			return nil, ErrTogether
		}
		for _, symbol := range s.Symbols {
			if symbol.Market == nil {
				continue
			}
			if earlier, seen := markets[symbol.Name]; seen && earlier != *symbol.Market {
				return nil, ErrTogether
			}
			markets[symbol.Name] = *symbol.Market
		}
		d.recall(pieces[i], s)
	}
	// The length of bars is judged on all of them, and the types that are named in a notice on all files.
	if d.Has(Bars) || len(markets) == 0 || len(d.leftOut) >= maxLeftOutTypes {
		return nil, ErrTogether
	}
	err = d.checkAll(pattern)
	return d.Notices, err
}

// recall enters a piece's summary as if its files had been read here, but for their rows.
func (d *Data) recall(piece Piece, s Summary) {
	first := len(d.inputs)
	for _, t := range s.Tables {
		d.inputs = append(d.inputs, input{cells.Source{Path: piece.Paths[t.File] + t.Entry, Name: t.Name}, piece.Settings[t.File]})
	}
	for _, symbol := range s.Symbols {
		code := d.symbols.code(symbol.Name)
		if symbol.Market != nil {
			d.listed[int(code)] = &instrument{}
		}
		for _, rows := range symbol.Spans {
			into := d.seriesOf(rows.Kind, uint32(code))
			into.spans = append(into.spans, span{file: first + rows.Table, from: rows.From, to: rows.To})
		}
	}
	for _, r := range s.Remarks {
		d.remark(r)
	}
	for column, found := range s.Mapped {
		d.mapped[column] = d.mapped[column] || found
	}
	for what, count := range s.LeftOut {
		d.leftOut[what] += count
	}
	d.skipped.Rows += s.BadRows
	if d.skipped.First == nil {
		d.skipped.First = s.FirstBad
	}
}
