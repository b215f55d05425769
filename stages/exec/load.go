package exec

import (
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// inputColumns are the columns of all of a task's inputs. A CSV file has no types, so
// these say what the columns that a script hands back were.
type inputColumns []*table.Column

func (in inputColumns) find(name string) *table.Column {
	for _, c := range in {
		if c.Name() == name {
			return c
		}
	}
	return nil
}

// originals maps text as it is read from a file to what the inputs held, for a
// column of that name. It holds their codes with leading zeros under any name.
func (in inputColumns) originals(name string) map[string]string {
	texts := map[string]string{}
	for _, c := range in {
		if c.Kind() != table.String {
			continue
		}
		_, levels := c.Codes()
		for _, level := range levels {
			if c.Name() != name && !padded.MatchString(level) {
				continue
			}
			read := cells.Text([]byte(level))
			if other, clash := texts[read]; clash && other != level {
				level = read
			}
			texts[read] = level
		}
	}
	return texts
}

var padded = regexp.MustCompile(`^0\d+$`)

var outputOptions = cells.Options{Separator: "comma", Decimal: "point", Header: new(true), Unguarded: true}

// reading is one output on its way from a file to a table.
type reading struct {
	output
	cells.Loaded
	given inputColumns
	head  head
}

// load reads a script's table. A column that is not declared keeps the type of the input of its name, if its values allow.
func (o output) load(ctx context.Context, path string, given inputColumns) (cells.Loaded, error) {
	sources, err := cells.Sources(path)
	if err != nil {
		return cells.Loaded{}, err
	}
	r := &reading{output: o, given: given}
	if r.head, err = readHead(sources[0]); err != nil {
		return cells.Loaded{}, err
	}
	if err := r.readTypes(ctx, sources[0]); err != nil {
		return cells.Loaded{}, err
	}
	for _, c := range r.Table.Columns() {
		restored, err := r.restore(c)
		if err != nil {
			return cells.Loaded{}, err
		}
		r.Table = r.Table.With(restored)
	}
	return r.Loaded, nil
}

// wanted is the type that a column is declared to have, or else had in the inputs.
func (r *reading) wanted(name string) (kind table.Kind, known bool) {
	if declared := r.Columns[name]; declared != "" {
		return kinds[declared], true
	}
	if c := r.given.find(name); c != nil && !r.head.typed {
		return c.Kind(), true
	}
	return 0, false
}

// readTypes loads the file, overruling the reader's guess for the inputs' text, such as 007,
// and for numbers that it took for dates. It reads again only after a wrong guess.
func (r *reading) readTypes(ctx context.Context, source cells.Source) error {
	load := func(texts []string) (err error) {
		r.Loaded, err = cells.Load(ctx, source, outputOptions, texts, nil)
		return err
	}
	tried := slices.DeleteFunc(slices.Clone(r.head.names), func(name string) bool { return !r.mayBeText(name) })
	if err := load(tried); err != nil {
		return err
	}
	texts := slices.DeleteFunc(slices.Clone(tried), func(name string) bool { return !r.staysText(r.Table.Find(name)) })
	if len(texts) < len(tried) {
		if err := load(texts); err != nil {
			return err
		}
	}
	guessed := r.Table
	stamps := slices.DeleteFunc(guessed.Names(), func(name string) bool { return !r.takenForStamps(guessed.Find(name)) })
	if len(stamps) == 0 {
		return nil
	}
	if err := load(slices.Concat(texts, stamps)); err != nil {
		return err
	}
	for _, name := range stamps {
		if numbers := parseWhole(r.Table.Find(name)); numbers != nil {
			guessed = guessed.With(numbers)
		}
	}
	r.Table = guessed
	return nil
}

func (r *reading) mayBeText(name string) bool {
	if kind, known := r.wanted(name); known {
		return kind == table.String
	}
	return r.head.padded[name] && !r.head.typed && !cells.Unnamed(name)
}

// takenForStamps reports whether a column that should hold numbers was read as dates or times, as 20240116 is under the name date.
func (r *reading) takenForStamps(c *table.Column) bool {
	kind, known := r.wanted(c.Name())
	return known && (kind == table.Int || kind == table.Float) && (c.Kind() == table.Date || c.Kind() == table.Time)
}

// staysText reports whether a column is declared as text, holds only the texts of the input of its name, or holds an input's code.
func (r *reading) staysText(c *table.Column) bool {
	if c == nil || r.Columns[c.Name()] == "text" {
		return true
	}
	originals := r.given.originals(c.Name())
	was := r.given.find(c.Name())
	onlyKnown := was != nil && was.Kind() == table.String
	_, levels := c.Codes()
	for _, level := range levels {
		_, known := originals[level]
		if known && padded.MatchString(level) {
			return true
		}
		onlyKnown = onlyKnown && (known || cells.IsMissing([]byte(level)))
	}
	return onlyKnown
}

// parseWhole returns nil unless all of a text column's values are whole numbers.
func parseWhole(c *table.Column) *table.Column {
	ints := make([]int64, c.Len())
	for row, text := range c.Strings() {
		n, err := strconv.ParseInt(text, 10, 64)
		switch {
		case err == nil:
			ints[row] = n
		case cells.IsMissing([]byte(text)):
			ints[row] = table.MissingInt
		default:
			return nil
		}
	}
	return table.IntColumn(c.Name(), ints)
}

// restore gives a column back what the file could not say, and warns of what the script lost.
func (r *reading) restore(c *table.Column) (*table.Column, error) {
	kind, known := r.wanted(c.Name())
	widens := kind == table.Float && c.Kind() == table.Int
	if known && (widens || sample(c) == "") {
		if converted := convert(c, kind); converted != nil {
			c = converted
		}
	}
	switch c.Kind() {
	case table.Time:
		return r.restoreZone(c)
	case table.String:
		return r.restoreTexts(c), nil
	}
	r.warnOfLostDigits(c)
	return c, nil
}

// restoreTexts undoes the reader's trimming of the inputs' text.
func (r *reading) restoreTexts(c *table.Column) *table.Column {
	originals := r.given.originals(c.Name())
	maps.DeleteFunc(originals, func(read, original string) bool { return read == original || read == "" })
	if len(originals) == 0 {
		return c
	}
	texts := slices.Clone(c.Strings())
	for row, text := range texts {
		if original, changed := originals[text]; changed {
			texts[row] = original
		}
	}
	return table.StringColumn(c.Name(), texts)
}

// warnOfLostDigits notices a column that the script itself has read as the wrong type, as R's read.csv does.
func (r *reading) warnOfLostDigits(c *table.Column) {
	was := r.given.find(c.Name())
	if was == nil || r.Columns[c.Name()] != "" || (c.Kind() != table.Int && c.Kind() != table.Float) {
		return
	}
	switch was.Kind() {
	case table.String:
		_, levels := was.Codes()
		if i := slices.IndexFunc(levels, padded.MatchString); i >= 0 && slices.Contains(c.Strings(), strings.TrimLeft(levels[i], "0")) {
			r.warn("the script gave the text column %q back as numbers, so %s has lost its leading zeros; read it as text there", c.Name(), levels[i])
		}
	case table.Int:
		if wasRounded(was, c) {
			r.warn("the script has rounded the large whole numbers of the column %q; read it as text or as 64-bit integers there", c.Name())
		}
	}
}

// wasRounded reports whether a column holds, in place of one of the input's large whole numbers, that number to 15 digits or as a float.
func wasRounded(was, c *table.Column) bool {
	digits := func(x float64) string { return strconv.FormatFloat(x, 'e', 14, 64) }
	exact := map[int64]bool{}
	rounded := map[string]bool{}
	for _, n := range was.Ints() {
		if n != table.MissingInt && math.Abs(float64(n)) >= exactUpTo {
			exact[n] = true
			rounded[digits(float64(n))] = true
		}
	}
	if len(exact) == 0 {
		return false
	}
	for row, x := range c.Floats() {
		n := int64(x)
		if c.Kind() == table.Int && c.Ints()[row] != n { // no float holds it, so it has not been one
			continue
		}
		if rounded[digits(x)] && !exact[n] {
			return true
		}
	}
	return false
}

func (r *reading) warn(format string, args ...any) {
	r.Notices = append(r.Notices, fmt.Sprintf(format, args...))
}
