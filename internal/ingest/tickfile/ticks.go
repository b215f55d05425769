// Package tickfile reads trades, quotes and bars as vendors and people store them.
//
// A layout is data: how to recognise a file, and the Settings that it needs.
// Rows are gathered by symbol, on disk beyond a budget, and handed out in order.
package tickfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// File is what was read from one file or archive entry.
type File struct {
	Path, Layout, Zone string
	Kind               Kind
	Rows               int
}

// Data is the rows of a set of files.
type Data struct {
	Files []File
	// Notices say what had to be assumed or left out. They hold no folder's name.
	Notices   []string
	Simulated bool

	store
	ctx     context.Context
	inputs  []input
	symbols *levels
	codes   []*levels // by field
	listed  map[int]*instrument
	order   cells.Order // as some file has proved it
	skipped cells.Skipped
	// leftOut counts the rows that are of no known type, by what is to be said of them.
	leftOut map[string]int
	// mixed is a file that has other rows than trades.
	mixed string
	// mapped tells, for each column named in the settings, whether some file had it.
	mapped map[string]bool
	// apart means that the inputs are one piece of the files, and remarks are then kept for its summary.
	apart   bool
	remarks []remark
	buffer  []uint64
	zeros   []uint32 // the symbol's codes, shared by all parts
}

// input is a table to read, with its settings.
type input struct {
	cells.Source
	settings Settings
}

// instrument is what holds for all rows of a symbol.
type instrument struct {
	zoning
	hours             string
	barStamp, barFile string
	// lengthGiven says that barLength is the user's, not what a file's name or layout tells.
	lengthGiven      bool
	barLength, shift int64
}

// Read reads files, folders or globs. tempDir is called if the rows do not fit
// in the budget of memory. The data must be closed.
func Read(ctx context.Context, patterns []string, given Settings, tempDir func() (string, error)) (*Data, error) {
	files, err := list(patterns, given)
	if err != nil {
		return nil, err
	}
	var all Piece
	for _, file := range files.files {
		all.add(files, file, 0)
	}
	d := newData(ctx, tempDir)
	if err := d.addInputs(all); err != nil {
		return nil, err
	}
	err = d.readInputs()
	if err == nil {
		err = d.checkAll(strings.Join(patterns, ", "))
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func newData(ctx context.Context, tempDir func() (string, error)) *Data {
	d := &Data{ctx: ctx, store: store{tempDir: tempDir}, symbols: newLevels(), listed: map[int]*instrument{}, mapped: map[string]bool{}, leftOut: map[string]int{}}
	for range fields {
		d.codes = append(d.codes, newLevels())
	}
	return d
}

func (d *Data) addInputs(piece Piece) error {
	for i, file := range piece.Paths {
		sources, err := cells.Sources(file)
		if err != nil {
			return err
		}
		for _, source := range withoutCompanions(sources) {
			source.Folder = path.Join(piece.Folders[i], source.Folder)
			d.inputs = append(d.inputs, input{source, piece.Settings[i]})
		}
	}
	return nil
}

// Close frees the disk space that the data hold.
func (d *Data) Close() { d.close() }

func (d *Data) readInputs() error {
	for index := range d.inputs {
		if err := d.readFile(index); err != nil {
			return err
		}
	}
	return d.seal()
}

// checkAll judges what only all files together can show.
func (d *Data) checkAll(pattern string) error {
	for _, column := range slices.Sorted(maps.Keys(d.mapped)) {
		if !d.mapped[column] {
			return fmt.Errorf("%s: no file has the column %q, which columns names", pattern, column)
		}
	}
	if !slices.ContainsFunc(Kinds, d.Has) {
		switch settings := d.inputs[0].settings; {
		case d.skipped.Rows > 0:
			return fmt.Errorf("no row could be read: %w", d.skipped.First)
		case len(settings.Symbols)+len(settings.Keep) > 0:
			return fmt.Errorf("%s has no row that symbols and keep let through", pattern)
		case len(d.leftOut) > 0:
			first := slices.Min(slices.Collect(maps.Keys(d.leftOut)))
			return fmt.Errorf("%s holds updates of an order book or other events, and no trades or quotes, such as rows %s", d.mixed, first)
		case d.mixed != "":
			return fmt.Errorf("%s holds updates of an order book or other events, and no trades or quotes; read.table loads it as it is", d.mixed)
		}
		return fmt.Errorf("%s has no rows of data", pattern)
	}
	for _, notice := range d.skipped.Notices() {
		d.notice(notice)
	}
	d.noticeLeftOut()
	if err := d.checkOverlap(); err != nil {
		return err
	}
	d.noticeSpellings()
	return d.settleBars()
}

const maxNotices = 20

func (d *Data) notice(text string) {
	if text != "" && !slices.Contains(d.Notices, text) {
		d.Notices = append(d.Notices, text)
	}
}

// next returns a reader's next batch, or nil at the end and on an error.
func (d *Data) next(reader *cells.Reader) (*cells.Batch, error) {
	b, err := reader.Next()
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err = cmp.Or(err, d.ctx.Err()); err != nil {
		return nil, err
	}
	return b, nil
}

// noticeLeftOut counts the rows of no known type, and names the symbols that were asked for in vain.
func (d *Data) noticeLeftOut() {
	for _, what := range slices.Sorted(maps.Keys(d.leftOut)) {
		if count := d.leftOut[what]; count == 1 {
			d.notice("1 row was left out " + what)
		} else {
			d.notice(fmt.Sprintf("%d rows were left out %s", count, what))
		}
	}
	var absent []string
	for _, in := range d.inputs {
		for _, symbol := range in.settings.Symbols {
			if d.listed[int(d.symbols.codes[symbol])] == nil && !slices.Contains(absent, symbol) {
				absent = append(absent, symbol)
			}
		}
	}
	if absent != nil {
		d.notice("no row has the symbol " + strings.Join(absent, " or ") + ", which symbols names")
	}
}

// checkOverlap points out files that may hold the same rows, as a raw and a cleaned
// copy do. It refuses those that only their folders tell apart.
func (d *Data) checkOverlap() error {
	notice := ""
	for _, kind := range Kinds {
		for _, code := range d.symbolsOf(kind) {
			symbol, spans := d.symbols.names[code], d.series[kind][code].spans
			slices.SortStableFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
			for i := 1; i < len(spans); i++ {
				switch a, b := d.inputs[spans[i-1].file], d.inputs[spans[i].file]; {
				case spans[i].from >= spans[i-1].to:
				case isShard(a.Source) && isShard(b.Source) && filepath.Dir(a.Path) == filepath.Dir(b.Path):
				case symbol == namelessSymbol && filepath.Dir(a.Path) != filepath.Dir(b.Path):
					return fmt.Errorf("%s and %s cover the same hours and name no symbol; put it in the files' names, or as symbol: in a dataset.yaml in each folder", a.Path, b.Path)
				case notice == "":
					notice = fmt.Sprintf("%s and %s both hold %s of %s for the same hours, and both were read; if one is a copy, set files", a.Name, b.Name, kind, symbol)
				}
			}
		}
	}
	d.notice(notice)
	return nil
}

// noticeSpellings points out two symbols that may be one, typed in two ways.
func (d *Data) noticeSpellings() {
	seen := map[string]string{}
	for _, code := range slices.Sorted(maps.Keys(d.listed)) {
		symbol := d.symbols.names[code]
		key := strings.ToUpper(strings.TrimRight(norm.NFKC.String(symbol), "."))
		if other, found := seen[key]; found {
			d.notice(fmt.Sprintf("%q and %q were read as two symbols", min(other, symbol), max(other, symbol)))
			return
		}
		seen[key] = symbol
	}
}
