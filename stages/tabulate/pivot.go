package tabulate

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// maxCells bounds a table, which is for reading; "tickpaper show" exports data.
const maxCells = 200_000

// An entry is one measure of one row of the input: the content of a cell.
type entry struct{ row, measure int }

// A key gives an entry's value on one dimension, and that value's rank. Equal ranks keep the input's order.
type key func(entry) (value string, rank int)

// A pivot assigns entries to rows and columns.
type pivot struct {
	layout
	naming   caption.Naming
	input    *table.Table
	measures []measure // the values, then the footer
	body     int       // how many are values
	entries  []entry
	// rowHeads and columnHeads hold an entry of each row and column.
	rowHeads, columnHeads []entry
	cells                 map[[2]int]entry
}

func newPivot(task frame.Task, t *table.Table, l layout, naming caption.Naming) (*pivot, error) {
	if _, err := t.Select(slices.DeleteFunc(l.keys(), func(name string) bool { return name == valuesKey })...); err != nil {
		return nil, err
	}
	values := l.chosenValues(t)
	if len(values) == 0 {
		return nil, fmt.Errorf("every column is a key; give values")
	}
	if err := checkCells(t.Len(), len(values)); err != nil {
		return nil, err
	}
	p := &pivot{layout: l, naming: naming, input: t, body: len(values)}
	for _, v := range slices.Concat(values, l.Footer) {
		m, err := v.evaluate(task, t, naming)
		if err != nil {
			return nil, err
		}
		p.measures = append(p.measures, m)
	}
	if err := addPValues(task, t, p.measures); err != nil {
		return nil, err
	}
	switch {
	case slices.Contains(l.keys(), valuesKey):
	case len(l.Rows) == 0 && len(l.Columns) > 0:
		p.Rows = []string{valuesKey}
	case len(values) > 1 || len(l.Columns) == 0:
		p.Columns = append(slices.Clone(l.Columns), valuesKey)
	}
	p.collect()
	return p, p.place()
}

func checkCells(rows, columns int) error {
	if rows*columns > maxCells {
		return fmt.Errorf("the table would have %d cells, and the limit is %d; summarise or filter first", rows*columns, maxCells)
	}
	return nil
}

// collect lists the entries. A row with no value that also lacks a key came from another table of a stack.
func (p *pivot) collect() {
	keys := p.keys()
	for row := range p.input.Len() {
		empty := !slices.ContainsFunc(p.measures[:p.body], func(m measure) bool { return !m.values.Missing(row) })
		foreign := empty && slices.ContainsFunc(keys, func(name string) bool { return name != valuesKey && p.input.Find(name).Missing(row) })
		for i, m := range p.measures {
			if i < p.body && !foreign || i >= p.body && !m.values.Missing(row) {
				p.entries = append(p.entries, entry{row, i})
			}
		}
	}
}

func (p *pivot) inFooter(e entry) bool { return e.measure >= p.body }
func (p *pivot) missing(e entry) bool  { return p.measures[e.measure].values.Missing(e.row) }
func (p *pivot) raw(e entry) string    { return p.measures[e.measure].values.Text(e.row) }

// bodyMeasure puts the footer under the first value.
func (p *pivot) bodyMeasure(e entry) int {
	if p.inFooter(e) {
		return 0
	}
	return e.measure
}

func (p *pivot) keysOf(names []string) []key {
	keys := make([]key, len(names))
	for i, name := range names {
		if name == valuesKey {
			keys[i] = func(e entry) (string, int) { return "", p.bodyMeasure(e) }
			continue
		}
		c := p.input.Find(name)
		place := p.naming.Place(c)
		keys[i] = func(e entry) (string, int) { return c.Text(e.row), place(c.Text(e.row)) }
	}
	return keys
}

func (p *pivot) rowKeys() []key {
	keys := append(p.keysOf(p.Panels), func(e entry) (string, int) { return "", max(e.measure-p.body, -1) })
	inner := p.keysOf(p.Rows)
	if len(inner) == 0 { // a listing
		inner = []key{func(e entry) (string, int) { return "", e.row }}
	}
	for _, k := range inner {
		keys = append(keys, func(e entry) (string, int) {
			if p.inFooter(e) {
				return "", 0
			}
			return k(e)
		})
	}
	return keys
}

// arrange numbers the entries by their keys, nested from the first key inwards, and returns an entry for each number.
func arrange(entries []entry, keys []key) (numbers []int, heads []entry) {
	type node struct {
		parent, rank int
		value        string
	}
	numbers, heads = make([]int, len(entries)), entries[:min(1, len(entries))]
	for _, k := range keys {
		nodes, first := make([]node, len(entries)), map[node]int{}
		var distinct []node
		for i, e := range entries {
			nodes[i].parent = numbers[i]
			nodes[i].value, nodes[i].rank = k(e)
			if _, seen := first[nodes[i]]; !seen {
				first[nodes[i]] = i
				distinct = append(distinct, nodes[i])
			}
		}
		slices.SortStableFunc(distinct, func(a, b node) int { return cmp.Or(cmp.Compare(a.parent, b.parent), cmp.Compare(a.rank, b.rank)) })
		heads = make([]entry, len(distinct))
		number := make(map[node]int, len(distinct))
		for i, n := range distinct {
			heads[i], number[n] = entries[first[n]], i
		}
		for i, n := range nodes {
			numbers[i] = number[n]
		}
	}
	return numbers, heads
}

// place fills the cells. If the spec names no panels, it adds them until no two entries meet.
func (p *pivot) place() error {
	free := p.Panels == nil
	for {
		a, b, clash := p.fill()
		if !clash {
			return checkCells(len(p.rowHeads), len(p.columnHeads))
		}
		differing := slices.DeleteFunc(p.input.Names(), func(name string) bool { return p.input.Find(name).Compare(a.row, b.row) == 0 })
		i := slices.IndexFunc(differing, p.couldBePanel)
		if !free || i < 0 {
			return p.clashError(a, differing)
		}
		p.Panels = append(p.Panels, differing[i])
	}
}

func (p *pivot) fill() (a, b entry, clash bool) {
	var rows, columns []int
	rows, p.rowHeads = arrange(p.entries, p.rowKeys())
	columns, p.columnHeads = arrange(p.entries, p.keysOf(p.Columns))
	p.cells = make(map[[2]int]entry, len(p.entries))
	for i, e := range p.entries {
		at := [2]int{rows[i], columns[i]}
		switch old, taken := p.cells[at]; {
		case !taken || p.missing(old):
			p.cells[at] = e
		case !p.missing(e) && (!p.inFooter(e) || p.raw(e) != p.raw(old)):
			return old, e, true
		}
	}
	return a, b, false
}

// couldBePanel accepts the columns that stand before a key, as by and matrix labels do, and the symbol.
func (p *pivot) couldBePanel(name string) bool {
	if slices.Contains(p.keys(), name) || slices.ContainsFunc(p.measures, func(m measure) bool { return m.values.Name() == name }) {
		return false
	}
	names := p.input.Names()
	later := names[slices.Index(names, name)+1:]
	return name == "symbol" || slices.ContainsFunc(p.keys(), func(key string) bool { return slices.Contains(later, key) })
}

func (p *pivot) clashError(e entry, differing []string) error {
	var at table.Labels
	for _, name := range p.keys() {
		if name != valuesKey {
			at = append(at, table.Label{Name: name, Value: p.input.Find(name).Text(e.row)})
		}
	}
	cause := "they are equal, so use distinct first"
	if len(differing) > 0 {
		cause = "they differ in " + strings.Join(differing, ", ") + "; add one of these to rows, columns or panels, or filter with where"
	}
	return fmt.Errorf("two rows give the cell %s of %s: %s", at, strconv.Quote(p.measures[e.measure].values.Name()), cause)
}
