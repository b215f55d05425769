package diff

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/tickpaper/tickpaper/internal/cli/report"
	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/internal/render/escape"
)

// What the terminal shows unless it is asked for all: lines of a list, and characters of a line.
const mostLines, mostCharacters = 10, 200

// Summary words the outcome in one line.
func (d *Diff) Summary() string {
	tables, figures, flips := 0, 0, 0
	for _, e := range d.Experiments {
		figures += len(e.Figures)
		for _, t := range e.Tables {
			tables += min(len(t.Changes), 1)
			for _, c := range t.Changes {
				flips += min(len(c.Flips()), 1)
			}
		}
	}
	text := fmt.Sprintf("%d of %d cells differ", d.Changed, d.Cells)
	if d.Changed > 0 {
		text += fmt.Sprintf(", in %s; a sign, star or verdict flips in %d", counted(tables, "table"), flips)
	}
	if figures > 0 {
		text += fmt.Sprintf("; %s changed", counted(figures, "figure"))
	}
	return text
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Summary words what differs in the table.
func (t table) Summary() string {
	if t.OnlyIn != "" {
		return fmt.Sprintf("only in %s (%s)", t.OnlyIn, counted(t.Cells, "cell"))
	}
	return fmt.Sprintf("%d of %d cells differ", len(t.Changes), t.Cells)
}

// Main returns the largest changes, and all in which something flips.
func (t table) Main() []change { return t.pick(true) }

// Minor returns the other changes.
func (t table) Minor() []change { return t.pick(false) }

func (t table) pick(main bool) (picked []change) {
	for i, c := range t.Changes {
		if (i < mostLines || c.Flips() != "") == main {
			picked = append(picked, c)
		}
	}
	return picked
}

// Text writes for the terminal. Unless all is set, long lists are cut short.
func (d *Diff) Text(all bool) []byte {
	var out bytes.Buffer
	for _, e := range d.Experiments {
		fmt.Fprintf(&out, "== %s\n", escape.Line(e.Name))
		for _, c := range e.Causes {
			fmt.Fprintf(&out, "\n%s\n", c.Kind)
			writeList(&out, c.Lines, all)
		}
		for _, t := range e.Tables {
			fmt.Fprintf(&out, "\n%s\n", escape.Line(t.Name+": "+t.Summary()))
			t.writeChanges(&out, all)
			writeList(&out, t.Remarks, all)
		}
		var figures []string
		for _, f := range e.Figures {
			if f.OnlyIn != "" {
				f.Name += ": only in " + f.OnlyIn
			}
			figures = append(figures, f.Name)
		}
		if len(figures) > 0 {
			out.WriteString("\nFigures that differ (--html shows them)\n")
			writeList(&out, figures, all)
		}
		out.WriteString("\n")
	}
	fmt.Fprintln(&out, d.Summary())
	return out.Bytes()
}

func writeList(out *bytes.Buffer, lines []string, all bool) {
	for i, line := range lines {
		if i == mostLines && !all {
			writeRest(out, len(lines)-i)
			return
		}
		if characters := []rune(line); len(characters) > mostCharacters && !all {
			line = string(characters[:mostCharacters]) + "..."
		}
		fmt.Fprintf(out, "  %s\n", escape.Line(line))
	}
}

func writeRest(out *bytes.Buffer, count int) {
	if count > 0 {
		fmt.Fprintf(out, "  and %d more (--all lists them)\n", count)
	}
}

func (t table) writeChanges(out *bytes.Buffer, all bool) {
	shown := t.Main()
	switch {
	case all:
		shown = t.Changes
	case t.OnlyIn != "":
		return
	}
	if len(shown) == 0 {
		return
	}
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "cell\told\tnew\tchange\tin s.e.\tflips")
	for _, c := range shown {
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\t%s\n", escape.Line(c.Cell), escape.Line(c.Old()), escape.Line(c.New()), c.Percent(), c.Errors(), escape.Line(c.Flips()))
	}
	_ = w.Flush() // a builder takes all
	for line := range strings.Lines(aligned.String()) {
		fmt.Fprintf(out, "  %s\n", strings.TrimRight(line, " \n"))
	}
	writeRest(out, len(t.Changes)-len(shown))
}

// CSV writes a record for each value, standard error and mark that differs, the largest change first.
func (d *Diff) CSV() []byte {
	type located struct {
		change
		place []string
	}
	var changes []located
	for _, e := range d.Experiments {
		for _, t := range e.Tables {
			for _, c := range t.Changes {
				changes = append(changes, located{c, []string{e.Name, t.Name}})
			}
		}
	}
	slices.SortStableFunc(changes, func(a, b located) int { return largestFirst(a.change, b.change) })
	records := [][]string{{"experiment", "table", "cell", "old", "new"}}
	for _, c := range changes {
		for _, fields := range c.fields(d.tolerance) {
			records = append(records, slices.Concat(c.place, fields))
		}
	}
	return csv.Encode(records)
}

//go:embed page.tmpl
var pageSource string

// HTML writes one page that holds its figures, so that it can be sent on its own.
func (d *Diff) HTML() ([]byte, error) {
	page, err := template.New("").Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, struct {
		*Diff
		Style template.CSS
	}{d, report.Style})
	return out.Bytes(), err
}

// URL holds the picture itself, or is empty if there is none. An SVG in an img element can run and load nothing.
func (p picture) URL() template.URL {
	kind, present := map[string]string{".svg": "svg+xml", ".png": "png"}[p.extension]
	if !present {
		return ""
	}
	return template.URL("data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(p.content))
}
