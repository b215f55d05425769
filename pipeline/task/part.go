// Package task holds all that shapes a task's bytes apart from its stage: which
// rows it gets, its seed, and the labels and marks on its outputs. It is in every
// code fingerprint. The scheduler and Monte Carlo bodies both run stages through it.
package task

import (
	"slices"
	"strconv"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Part is some rows of an output, with enough about them to plan by without reading them.
type Part struct {
	Hash    cache.Hash `json:"hash"`
	Rows    int        `json:"rows"`
	Bytes   int64      `json:"bytes"`
	Columns []string   `json:"columns"`
	// Constant lists columns known to have one value. It need not list all.
	Constant plan.Labels `json:"constant,omitempty"`
	// Outline is set if a step made the part.
	Outline *Outline `json:"outline,omitempty"`
	// Notices are those of such a part. They are not in its file, so that a new one leaves the steps below it cached.
	Notices []table.Notice `json:"notices,omitempty"`
	// Unstored is set if the part is not in the cache, and is made again when it is needed.
	Unstored bool `json:"unstored,omitempty"`
	// Table holds the rows of a part that is not in the cache.
	Table *table.Table `json:"-"`
}

// Digest names the part's rows and notices.
func (p Part) Digest() string {
	if len(p.Notices) == 0 {
		return string(p.Hash)
	}
	return string(cache.KeyOf(string(p.Hash), string(stage.Encode(p.Notices))))
}

// Noticed returns the table that was read from the part's file, with the part's notices.
func (p Part) Noticed(stored *table.Table) *table.Table {
	if len(p.Notices) == 0 {
		return stored
	}
	return stored.Marked(table.Marks{Simulated: stored.Marks().Simulated, Notices: p.Notices})
}

// GapKind says why rows are missing. Where gaps meet, the greatest kind counts.
type GapKind uint8

// The kinds of gap. Only after Skipped may a reader go on with the other rows.
const (
	Skipped GapKind = iota + 1
	Pending
	Failed
)

// Gap stands for the rows of a task that gave none.
type Gap struct {
	Kind   GapKind
	Labels table.Labels
	Reason string
}

// Output is all that a node's tasks gave on one port, in the order of the tasks.
type Output struct {
	Parts []Part
	Gaps  []Gap
	Axes  Axes `json:",omitzero"`
}

// Stack joins outputs.
func Stack(outputs ...Output) Output {
	if len(outputs) == 1 {
		return outputs[0]
	}
	var stacked Output
	for _, o := range outputs {
		stacked.Parts = append(stacked.Parts, o.Parts...)
		stacked.Gaps = append(stacked.Gaps, o.Gaps...)
		stacked.Axes = stacked.Axes.Union(o.Axes)
	}
	return stacked
}

// Worst returns the first gap of the greatest kind, or one of kind 0.
func (o Output) Worst() Gap {
	var worst Gap
	for _, gap := range o.Gaps {
		worst = worse(worst, gap)
	}
	return worst
}

// worse returns the gap of the greater kind, or else the first.
func worse(a, b Gap) Gap {
	if b.Kind > a.Kind {
		return b
	}
	return a
}

func (o Output) has(column string) bool {
	return slices.ContainsFunc(o.Parts, func(p Part) bool { return slices.Contains(p.Columns, column) })
}

// Hold makes a part of a table whose known columns are constant.
func Hold(t *table.Table, known plan.Labels) Part {
	return Part{Rows: t.Len(), Bytes: t.Size(), Columns: t.Names(), Constant: known, Table: t}
}

const longestConstant = 100

// Store moves a part to the cache, noting the constants that a later "by" may want.
func (p Part) Store(c *cache.Cache) (Part, error) {
	p.noteConstants()
	var err error
	p.Hash, err = c.Put(p.Table)
	p.Table = nil
	return p, err
}

// Withhold is Store for a part that stays out of the cache.
func (p Part) Withhold() Part {
	p.noteConstants()
	p.Hash = cache.HashTable(p.Table)
	p.Unstored = true
	p.Table = nil
	return p
}

func (p *Part) noteConstants() {
	p.Constant = slices.Clip(p.Constant)
	for _, column := range p.Table.Columns() {
		if _, known := p.Constant.Get(column.Name()); known || column.Kind() == table.Float || column.Kind() == table.Bytes {
			continue
		}
		if column.Constant() && len(column.Text(0)) <= longestConstant {
			p.Constant = append(p.Constant, labelOf(column))
		}
	}
}

func labelOf(c *table.Column) plan.Label {
	return plan.Label{Name: c.Name(), Kind: c.Kind(), Zone: c.Zone(), Text: c.Text(0)}
}

// columnOf is the inverse of labelOf.
func columnOf(l plan.Label) *table.Column {
	var c *table.Column
	switch l.Kind { // the texts came from values, so only a missing one fails to parse
	case table.Float:
		x, _ := strconv.ParseFloat(l.Text, 64)
		c = table.FloatColumn(l.Name, []float64{x})
	case table.Int:
		n, _ := strconv.ParseInt(l.Text, 10, 64)
		c = table.IntColumn(l.Name, []int64{n})
	case table.Bool:
		c = table.BoolColumn(l.Name, []bool{l.Text == "true"})
	case table.Time:
		at, _ := time.Parse(time.RFC3339Nano, l.Text)
		c = table.TimeColumn(l.Name, []int64{at.UnixNano()}, l.Zone)
	case table.Date:
		day, _ := time.Parse(time.DateOnly, l.Text)
		c = table.DateColumn(l.Name, []int64{day.Unix() / 86400})
	default:
		c = table.StringColumn(l.Name, []string{l.Text})
	}
	if l.Text == "" {
		return c.Take([]int{-1})
	}
	return c
}

// Repeats makes label columns. One that is not nil shares their memory between tables.
type Repeats map[plan.Label]*table.Column

const sharedFrom = 1 << 10 // rows; fewer are not worth keeping

func (r Repeats) column(l plan.Label, rows int) *table.Column {
	if r == nil || rows < sharedFrom {
		return columnOf(l).Repeat(0, rows)
	}
	if r[l] == nil || r[l].Len() < rows {
		r[l] = columnOf(l).Repeat(0, rows+rows/8)
	}
	return r[l].Slice(0, rows)
}

// Label puts the labels that a table lacks before its columns, and returns them.
func (r Repeats) Label(t *table.Table, labels plan.Labels) (*table.Table, plan.Labels) {
	var added plan.Labels
	var columns []*table.Column
	for _, label := range labels {
		if _, twice := added.Get(label.Name); !twice && !t.Has(label.Name) {
			added = append(added, label)
			columns = append(columns, r.column(label, t.Len()))
		}
	}
	if len(added) == 0 {
		return t, nil
	}
	return table.Of(append(columns, t.Columns()...)...).Marked(t.Marks()), added
}

// Split cuts a table into its groups, each with the notices that concern it.
// With no columns it returns one part with no rows.
func Split(t *table.Table, by []string) []Part {
	if len(by) == 0 {
		return []Part{Hold(t.Slice(0, 0).Marked(table.Marks{Simulated: t.Marks().Simulated}), nil)}
	}
	groups, _ := t.Groups(by...) // Groups asks only for columns that the part has
	parts := make([]Part, len(groups))
	marks := t.Marks().AboutGroups(t, groups)
	for i, rows := range groups {
		group := t.Take(rows)
		var known plan.Labels
		for _, name := range by {
			known = append(known, labelOf(group.Find(name)))
		}
		parts[i] = Hold(group.Marked(marks[i]), known)
	}
	return parts
}
