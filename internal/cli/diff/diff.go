// Package diff compares two results folders: what went into them, and the cells and figures that came out.
// It reads only the folders, and needs no cache.
package diff

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
)

// A Diff is all that differs between two results folders.
type Diff struct {
	Old, New string
	// Experiments holds those in which something differs.
	Experiments []experiment
	// Warnings tell of files that are edited, out of date or not compared.
	Warnings []string
	// Changed counts the cells that differ, among Cells.
	Changed, Cells int

	tolerance float64
}

type experiment struct {
	Name   string
	Causes []cause
	// Tables holds those that differ, the one with the largest change first.
	Tables  []table
	Figures []figure
}

type table struct {
	Name, Caption string
	// OnlyIn is the folder that has the table, if the other has not.
	OnlyIn  string
	Cells   int
	Changes []change // the largest first
	// Remarks tell of notices and captions that differ.
	Remarks []string
}

type figure struct {
	Name, OnlyIn string
	Old, New     picture
}

type picture struct {
	Caption   string
	extension string
	content   []byte
}

// Compare reads two results folders, or the folders of two experiments.
// Numbers count as equal if they differ by no more than the tolerance times the larger.
func Compare(oldDir, newDir string, tolerance float64) (*Diff, error) {
	old, oldSingle, err := readRuns(oldDir)
	if err != nil {
		return nil, err
	}
	now, newSingle, err := readRuns(newDir)
	if err != nil {
		return nil, err
	}
	names := union(old, now)
	switch {
	case oldSingle && newSingle: // they are compared whatever their names
		names = union(now, nil)
		old = map[string]run{names[0]: old[union(old, nil)[0]]}
	case oldSingle:
		names = union(old, nil)
	case newSingle:
		names = union(now, nil)
	}
	d := &Diff{Old: oldDir, New: newDir, tolerance: tolerance}
	for _, name := range names {
		if err := d.addExperiment(name, old[name], now[name]); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *Diff) warn(text string) { d.Warnings = append(d.Warnings, text) }

func (d *Diff) addExperiment(name string, old, now run) error {
	e := experiment{Name: name}
	if old.manifest != nil && now.manifest != nil {
		e.Causes = causesOf(old.manifest, now.manifest)
	}
	for _, r := range []run{old, now} {
		r.warnOfGaps(d.warn)
		if r.exists() && r.manifest == nil {
			d.warn(r.dir + " has no manifest, so only the files table-*.csv are compared")
			old.keepNumberedTables()
			now.keepNumberedTables()
		}
	}
	for _, stem := range union(old.tables, now.tables) {
		t, err := d.compareTable(stem, old, now)
		if err != nil {
			return err
		}
		d.Cells += t.Cells
		d.Changed += len(t.Changes)
		if len(t.Changes)+len(t.Remarks) > 0 {
			e.Tables = append(e.Tables, t)
		}
	}
	slices.SortStableFunc(e.Tables, func(a, b table) int { return cmp.Compare(b.size(), a.size()) })
	for _, stem := range union(old.figures, now.figures) {
		f, err := d.compareFigure(stem, old, now)
		if err != nil {
			return err
		}
		if !bytes.Equal(f.Old.content, f.New.content) {
			e.Figures = append(e.Figures, f)
		}
	}
	if len(e.Causes)+len(e.Tables)+len(e.Figures) > 0 {
		d.Experiments = append(d.Experiments, e)
	}
	return nil
}

func (r run) keepNumberedTables() {
	maps.DeleteFunc(r.tables, func(stem string, _ source) bool { return !isNumberedTable(stem) })
	clear(r.figures)
}

// onlyIn returns the folder of a result that one side lacks.
func (d *Diff) onlyIn(old, now source) string {
	switch {
	case old.Name == "":
		return d.New
	case now.Name == "":
		return d.Old
	}
	return ""
}

func (d *Diff) compareTable(stem string, oldRun, newRun run) (table, error) {
	oldSource, newSource := oldRun.tables[stem], newRun.tables[stem]
	t := table{Name: stem, Caption: cmp.Or(newSource.Caption, oldSource.Caption), OnlyIn: d.onlyIn(oldSource, newSource)}
	oldSource.node = cmp.Or(oldSource.node, newSource.node) // a folder with no manifest borrows the layout
	newSource.node = cmp.Or(newSource.node, oldSource.node)
	old, err := d.readSheet(oldRun, oldSource)
	if err != nil {
		return t, err
	}
	now, err := d.readSheet(newRun, newSource)
	if err != nil {
		return t, err
	}
	gone := slices.DeleteFunc(old.names, func(name string) bool { return now.cells[name] != cell{} })
	for _, name := range slices.Concat(now.names, gone) {
		t.Cells++
		if c := (change{name, old.cells[name], now.cells[name]}); len(c.fields(d.tolerance)) > 0 {
			t.Changes = append(t.Changes, c)
		}
	}
	slices.SortStableFunc(t.Changes, largestFirst)
	if t.OnlyIn != "" {
		return t, nil
	}
	t.Remarks = slices.Concat(lacking("new notice: ", now.notices, old.notices), lacking("notice gone: ", old.notices, now.notices))
	if oldSource.Caption != newSource.Caption && oldSource.Caption != "" && newSource.Caption != "" {
		t.Remarks = append(t.Remarks, "the caption was: "+oldSource.Caption)
	}
	return t, nil
}

func (d *Diff) readSheet(r run, s source) (sheet, error) {
	if s.Name == "" {
		return sheet{}, nil
	}
	content, err := r.read(s, d.warn)
	if err != nil {
		return sheet{}, err
	}
	cells, err := parse(s, content)
	if err != nil {
		return sheet{}, fmt.Errorf("%s: %w", filepath.Join(r.dir, s.Name), err)
	}
	return cells, nil
}

// lacking words the texts that are not among the others.
func lacking(prefix string, texts, others []string) (lines []string) {
	for _, text := range texts {
		if !slices.Contains(others, text) {
			lines = append(lines, prefix+text)
		}
	}
	return lines
}

// size puts tables that both sides have before the others.
func (t table) size() float64 {
	if t.OnlyIn != "" || len(t.Changes) == 0 {
		return -1
	}
	return t.Changes[0].size()
}

func (d *Diff) compareFigure(stem string, old, now run) (f figure, err error) {
	f = figure{Name: stem, OnlyIn: d.onlyIn(old.figures[stem], now.figures[stem])}
	f.Old, err = d.readPicture(old, old.figures[stem])
	if err != nil {
		return f, err
	}
	f.New, err = d.readPicture(now, now.figures[stem])
	return f, err
}

func (d *Diff) readPicture(r run, s source) (picture, error) {
	if s.Name == "" {
		return picture{}, nil
	}
	content, err := r.read(s, d.warn)
	return picture{s.Caption, filepath.Ext(s.Name), content}, err
}
