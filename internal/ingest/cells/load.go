package cells

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Loaded is a whole table with what is to be said about it.
type Loaded struct {
	Table *table.Table
	// Notices bear on results. Remarks are for the person at the terminal.
	Notices, Remarks []string
}

// loader holds a table's cells while its columns are typed.
type loader struct {
	*Reader
	batches []*Batch
	rows    int
	numbers Numbers
	zone    *time.Location
	dropped map[int]bool // by row
	skipped Skipped
	rounded []string // notices
	remarks []string
}

// Load reads a whole table, and gives each column the narrowest kind that holds
// it. The columns named in asText stay text. Times are in zone, which may be nil.
func Load(ctx context.Context, source Source, options Options, asText []string, zone *time.Location) (Loaded, error) {
	reader, err := source.Open(options)
	if err != nil {
		return Loaded{}, err
	}
	defer reader.Close()
	l := &loader{Reader: reader, zone: zone, dropped: map[int]bool{}}
	if err := l.readAll(ctx); err != nil {
		return Loaded{}, err
	}
	names := l.columnNames()
	var typed []int
	for column, name := range names {
		if !slices.ContainsFunc(asText, func(text string) bool { return strings.EqualFold(text, name) }) {
			typed = append(typed, column)
		}
	}
	for _, text := range asText {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(text, name) }) {
			return Loaded{}, fmt.Errorf("%s: no column %q to keep as text; %s", source.Path, text, suggest.Hint(text, names))
		}
	}
	if l.numbers, err = reader.Numbers(l.batches, typed); err != nil {
		return Loaded{}, err
	}
	var columns []*table.Column
	for column, name := range names {
		values, err := l.column(column, name, slices.Contains(typed, column))
		if err != nil {
			return Loaded{}, err
		}
		if !l.isPadding(column, values) {
			columns = append(columns, values)
		}
	}
	whole, err := table.New(columns...)
	if err != nil {
		return Loaded{}, err
	}
	if len(l.dropped) > 0 {
		keep := make([]bool, whole.Len())
		for row := range keep {
			keep[row] = !l.dropped[row]
		}
		whole = whole.Filter(keep)
	}
	whole = whole.Marked(table.Marks{Simulated: reader.Simulated})
	return Loaded{whole, slices.Concat(reader.Notices(), l.rounded, l.skipped.Notices()), l.remarks}, nil
}

func (l *loader) readAll(ctx context.Context) error {
	for ctx.Err() == nil {
		b, err := l.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for _, fault := range b.Faults {
			if err := l.skipped.Add(fault, l.options.SkipBadRows); err != nil {
				return err
			}
		}
		for row := 0; l.Names != nil && l.Types == nil && row < b.Len(); row++ {
			if string(b.Cell(row, 0)) == l.Names[0] && l.Width > 1 && l.RepeatsHeader(b.Row(row)) {
				l.dropped[l.rows+row] = true
			}
		}
		l.batches, l.rows = append(l.batches, b.clone()), l.rows+b.Len()
	}
	return ctx.Err()
}

// cells yields a column's cells by row. Those of dropped rows are empty.
func (l *loader) cells(column int) func(func(int, []byte) bool) {
	return func(yield func(int, []byte) bool) {
		offset := 0
		for _, b := range l.batches {
			for row := range b.Len() {
				cell := b.Cell(row, column)
				if len(l.dropped) > 0 && l.dropped[offset+row] {
					cell = nil
				}
				if !yield(offset+row, cell) {
					return
				}
			}
			offset += b.Len()
		}
	}
}

func (l *loader) fault(row, column int, cause func(cell []byte) string) *Fault {
	batch := 0
	for ; row >= l.batches[batch].Len(); batch++ {
		row -= l.batches[batch].Len()
	}
	b := l.batches[batch]
	return &Fault{Source: l.Source, Line: b.Lines[row], Column: l.Label(column), Cause: cause(b.Cell(row, column))}
}

var unnamed = regexp.MustCompile(`^(|Unnamed: \d+|__index_level_\d+__|\.\.\.\d+)$`)

// Unnamed tells whether a header's cell is empty, or is what pandas or R puts for an empty one.
func Unnamed(name string) bool { return unnamed.MatchString(name) }

func (l *loader) columnNames() []string {
	names, taken := make([]string, l.Width), map[string]bool{}
	for column := range names {
		base := "column" + strconv.Itoa(column+1)
		if l.Names != nil && !Unnamed(l.Names[column]) {
			base = l.Names[column]
		}
		names[column] = base
		for repeat := 2; taken[names[column]]; repeat++ {
			names[column] = base + "_" + strconv.Itoa(repeat)
		}
		taken[names[column]] = true
	}
	return names
}

// isPadding recognises an unnamed column that is empty, or that numbers the rows.
func (l *loader) isPadding(column int, values *table.Column) bool {
	if l.Width == 1 || (l.Names != nil && !Unnamed(l.Names[column])) {
		return false
	}
	if l.Names != nil && values.Kind() == table.Int && (column == 0 || l.Names[column] != "") {
		return true
	}
	for row := range values.Len() {
		if !values.Missing(row) {
			return false
		}
	}
	return l.Names != nil || column == l.Width-1
}
