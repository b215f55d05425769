// Package report writes what spans the experiments of a results folder: the page
// for readers, the list of verdicts, a LaTeX file that sets every result, and a workbook of the tables.
package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// The report's files.
const (
	Index       = "index.html"
	Replication = "replication.csv"
	Proofs      = "all.tex"
	Workbook    = "tables.xlsx"
)

var (
	//go:embed page.tmpl
	pageSource string
	// Style is the page's style sheet.
	//
	//go:embed style.css
	Style template.CSS

	pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("").Parse(pageSource)) })
)

type page struct {
	Style       template.CSS
	Experiments []*experiment
	Verdicts    []verdict
	Total       tally
}

// Write makes the report from the manifests in a results folder. Those that the
// caller has at hand are not read again.
func Write(root string, say func(string), known ...*results.Manifest) error {
	entries, err := os.ReadDir(root)
	if err != nil {
		return err
	}
	p := page{Style: Style, Verdicts: verdicts}
	for _, entry := range entries {
		var m *results.Manifest
		if i := slices.IndexFunc(known, func(m *results.Manifest) bool { return m != nil && m.Experiment == entry.Name() }); i >= 0 {
			m = known[i]
		} else if len(results.ReadLedger(filepath.Join(root, entry.Name()))) > 0 {
			if m, err = results.Read(filepath.Join(root, entry.Name())); err != nil {
				say("warning: " + err.Error())
			}
		}
		if m != nil && m.Experiment == entry.Name() {
			e := newExperiment(filepath.Join(root, entry.Name()), m, say)
			p.Experiments = append(p.Experiments, e)
			p.Total.add(e.Tally)
		}
	}
	var index bytes.Buffer
	if err := pageTemplate().Execute(&index, p); err != nil {
		return err
	}
	contents := []results.Content{
		{Name: Replication, Bytes: csv.Encode(p.cells())}, {Name: Index, Bytes: index.Bytes()}, {Name: Proofs, Bytes: p.proofs()},
	}
	if sheets := p.worksheets(); len(sheets) > 0 {
		book, err := workbook(root, sheets, say)
		if err != nil {
			return err
		}
		contents = append(contents, results.Content{Name: Workbook, Bytes: book})
	}
	return results.Sync(root, contents, say)
}

// HasWorkbook reports whether there is a table to put in one.
func (p page) HasWorkbook() bool { return len(p.worksheets()) > 0 }

// Full reports whether all verdicts come from the profile full.
func (p page) Full() bool {
	return !slices.ContainsFunc(p.Experiments, func(e *experiment) bool { return e.Tally.Cells() > 0 && e.Profile != "full" })
}

func (p page) cells() [][]string {
	cells := [][]string{append([]string{"experiment"}, judgedColumns...)}
	for _, e := range p.Experiments {
		for _, c := range e.Comparisons {
			for _, record := range c.records {
				cells = append(cells, append([]string{e.Experiment}, record...))
			}
		}
	}
	return cells
}
