// Package cells reads rows of cells from files as people save them: delimited
// text, workbooks, Arrow, Parquet and DBN, plain or in gzip, bzip2, zstd or zip.
//
// Every format is delivered as batches of text cells, so numbers and dates are
// understood in one place. Nothing is ever extracted to disk.
package cells

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Options settle what a file does not tell about itself.
type Options struct {
	// Encoding names the code page of text that is neither UTF-8 nor UTF-16,
	// such as windows-1250 or shift_jis.
	Encoding string `yaml:"encoding"`
	// Separator is what stands between cells. It is detected unless given.
	Separator string `yaml:"separator" enum:"comma,semicolon,tab,pipe,blank,none"`
	// Decimal is the decimal mark. It is needed only if every number that has a
	// mark could be read both ways, as 1,234 can.
	Decimal string `yaml:"decimal" enum:"point,comma"`
	// DateOrder tells how to read 01/02/2024: mdy is January 2, dmy February 1.
	// It is needed only if no date in the data settles it.
	DateOrder string `yaml:"date_order" enum:"mdy,dmy"`
	// Header says whether the first row holds the columns' names. Unless it is
	// given, the header is searched for and titles above it are passed over.
	Header *bool `yaml:"header"`
	// SkipLines is the number of lines to pass over at the top.
	SkipLines int `yaml:"skip_lines" min:"0"`
	// Sheet names a workbook's sheet. The default is the first that has cells.
	Sheet string `yaml:"sheet"`
	// SkipBadRows leaves out rows that cannot be read, instead of stopping at the
	// first. Their number is given in a notice on every result.
	SkipBadRows bool `yaml:"skip_bad_rows"`
	// Unguarded means that a program wrote the file, so a leading apostrophe is part of the text.
	Unguarded bool
}

// Fault is a row that cannot be read.
type Fault struct {
	Source Source
	Line   int
	Column string // empty if the whole row is at fault
	Cause  string
	Cells  []string // of a row of the wrong width
}

func (f *Fault) Error() string { return f.at(f.Source.Path) }

// Brief is Error without the file's folder, fit for outputs.
func (f *Fault) Brief() string { return f.at(f.Source.Name) }

func (f *Fault) at(file string) string {
	if f.Column == "" {
		return fmt.Sprintf("%s, line %d: %s", file, f.Line, f.Cause)
	}
	return fmt.Sprintf("%s, line %d, column %s: %s", file, f.Line, f.Column, f.Cause)
}

// Skipped counts bad rows, or refuses them unless they are Allowed.
type Skipped struct {
	Rows  int
	First *Fault
}

// Add counts a bad row if that is allowed, and otherwise returns it as an error.
func (s *Skipped) Add(fault *Fault, allowed bool) error {
	if !allowed {
		return fmt.Errorf("%w (skip_bad_rows: true leaves such rows out)", fault)
	}
	if s.Rows++; s.First == nil {
		s.First = fault
	}
	return nil
}

// Notices says how many rows were left out, if any were.
func (s *Skipped) Notices() []string {
	switch s.Rows {
	case 0:
		return nil
	case 1:
		return []string{"1 bad row was left out: " + s.First.Brief()}
	}
	return []string{fmt.Sprintf("%d bad rows were left out, such as %s", s.Rows, s.First.Brief())}
}

// Quote cites a cell in a message.
func Quote(cell []byte) string {
	const longest = 40
	if cell = bytes.TrimSpace(cell); len(cell) > longest {
		return strconv.Quote(string(bytes.ToValidUTF8(cell[:longest], nil)) + "...")
	}
	return strconv.Quote(string(cell))
}

// Batch is some rows of equal width. Cells are unquoted but not trimmed.
type Batch struct {
	// Lines holds each row's line in the file, from 1.
	Lines []int
	// Faults are the rows among them that had another width.
	Faults []*Fault
	width  int
	text   []byte
	starts []uint32      // cell i is text[starts[i]:starts[i+1]-1]
	held   []*heldColumn // by column, where its text is empty
}

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b.Lines) }

// Cell returns one cell.
func (b *Batch) Cell(row, column int) []byte {
	if held := b.heldIn(column); held != nil {
		return held.cell(row)
	}
	i := row*b.width + column
	return b.text[b.starts[i] : b.starts[i+1]-1]
}

// Row returns a row's cells, trimmed.
func (b *Batch) Row(row int) []string {
	cells := make([]string, b.width)
	for column := range cells {
		cells[column] = Text(b.Cell(row, column))
	}
	return cells
}

func (b *Batch) reset(text []byte) {
	b.text, b.starts, b.Lines, b.Faults = text, append(b.starts[:0], 0), b.Lines[:0], nil
}

// endCell closes the cell that has been appended to text.
func (b *Batch) endCell() {
	b.text = append(b.text, '\n')
	b.starts = append(b.starts, uint32(len(b.text)))
}

func (b *Batch) clone() *Batch {
	return &Batch{slices.Clone(b.Lines), b.Faults, b.width, slices.Clone(b.text), slices.Clone(b.starts), nil}
}

// Type is what a typed file declares about a column.
type Type struct {
	Kind table.Kind
	Zone string // of a Time that is an instant
	Unit string // of a duration: s, ms, us or ns
}

// Reader yields the rows of one table.
type Reader struct {
	Source Source
	// Names are the header's cells, or nil if there is no header.
	Names []string
	Width int
	// Types is nil unless the format has typed columns.
	Types []Type
	// Simulated tells that the file's title or metadata says so.
	Simulated bool

	options   Options
	separator byte
	batch     Batch
	peeked    bool
	holds     []int // see HoldTyped
	fill      func(*Batch) error
	notices   func() []string
	release   func()
}

// ErrEmpty refuses a file without a row.
var ErrEmpty = errors.New("the file is empty")

// Sample returns the first rows. It is valid until the second call of Next.
func (r *Reader) Sample() *Batch { return &r.batch }

// Next returns the next rows, valid until the next call, or io.EOF.
func (r *Reader) Next() (*Batch, error) {
	if r.peeked {
		r.peeked = false
		return &r.batch, nil
	}
	err := r.guarded(func() error { return r.fill(&r.batch) })
	return &r.batch, err
}

// guarded names the file in errors, and survives decoders that panic on damage.
func (r *Reader) guarded(step func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s: the file is damaged, or uses a feature that is not read: %v", r.Source.Path, cause)
		}
	}()
	var fault *Fault
	switch err = step(); {
	case err == nil || errors.Is(err, io.EOF) || errors.As(err, &fault):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s: the file is cut short; copy or download it again", r.Source.Path)
	}
	return fmt.Errorf("%s: %w", r.Source.Path, err)
}

// Label names a column in a message.
func (r *Reader) Label(column int) string {
	if column < len(r.Names) && r.Names[column] != "" {
		return r.Names[column]
	}
	return strconv.Itoa(column + 1)
}

// Text returns a cell as text. In a text file it is freed of the apostrophe
// that keeps a spreadsheet from running it, which our own CSV files have.
func (r *Reader) Text(cell []byte) string {
	if r.Types != nil || r.options.Unguarded {
		return Text(cell)
	}
	return csv.Unguard(Text(cell))
}

// RepeatsHeader tells whether a row is the header again, as in joined files.
func (r *Reader) RepeatsHeader(cells []string) bool { return slices.Equal(cells, r.Names) }

// Notices lists what had to be assumed in the rows read so far.
func (r *Reader) Notices() []string {
	if r.notices == nil {
		return nil
	}
	return r.notices()
}

// Close frees the file.
func (r *Reader) Close() { r.release() }
