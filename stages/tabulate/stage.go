// Package tabulate publishes tables as CSV, Markdown, LaTeX and HTML, and single numbers as LaTeX macros.
package tabulate

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of tabulate, which lays a tidy table out for print. With no parameters it lists its input.
// The caption says so if the data are simulated, and the input's notices become footnotes.
type params struct {
	// Caption is the table's caption. {symbol} stands for that label's or column's value.
	Caption caption.Text `yaml:"caption"`
	// Notes are paragraphs under the table.
	Notes          []caption.Text `yaml:"notes"`
	layout         `yaml:",inline"`
	caption.Naming `yaml:",inline"`
	// Parts are blocks with layouts of their own, one under the other, in place of rows, columns and values.
	// Where and format apply to all of them.
	Parts []part `yaml:"parts"`
	// Formats gives the format for a value's name, for a key such as "loglik", or for "column=key".
	Formats map[string]format `yaml:"formats"`
	// Levels are the significance levels of one, two and more stars.
	Levels []float64 `yaml:"levels" above:"0" below:"1"`
	// Missing is shown in a cell that has no value.
	Missing caption.Text `yaml:"missing"`
	// LaTeXLabel is the name in LaTeX's \label, such as "tab:spreads". The task's by and matrix values follow it.
	LaTeXLabel caption.Anchor `yaml:"latex_label"`
	// Long also writes <node>.long.csv, with a line for each cell and a column for each key.
	Long bool `yaml:"long"`
}

type part struct {
	// Title stands above the part.
	Title  caption.Text `yaml:"title"`
	layout `yaml:",inline"`
}

type layout struct {
	// Where keeps only the rows that meet these conditions.
	Where []frame.Expression `yaml:"where"`
	// Rows are the columns whose values name the rows, the outermost first. The word "values" in rows,
	// columns or panels places the several values there; by default they are the innermost columns.
	Rows []string `yaml:"rows"`
	// Columns are the columns whose values name the columns, the outermost first.
	Columns []string `yaml:"columns"`
	// Panels are the columns whose values cut the rows into titled panels. Without it, panels are made
	// from the columns needed to tell the input's rows apart, such as symbol.
	Panels []string `yaml:"panels"`
	// Values fill the cells: names, assignments such as "t = value / se", or mappings.
	// Without it, the column "value", or else all the columns that are no keys.
	Values []value `yaml:"values"`
	// Footer lists values, such as loglik and n, that get a row each at the foot of every panel.
	Footer []value `yaml:"footer"`
	// The format applies to all values. The other keys of a style apply to the first.
	style `yaml:",inline"`
	// Beside puts standard errors beside their values, not beneath.
	Beside bool `yaml:"beside"`
}

type value struct {
	// Value is a column's name, or an assignment such as "percent = 100 * share".
	Value frame.Assignment `yaml:"value" required:"true"`
	// Label is shown in place of the name.
	Label caption.Text `yaml:"label"`
	style `yaml:",inline"`
}

// UnmarshalText lets a value be written as its name or assignment alone.
func (v *value) UnmarshalText(text []byte) error { return v.Value.UnmarshalText(text) }

// MarshalText implements encoding.TextMarshaler.
func (v value) MarshalText() ([]byte, error) { return v.Value.MarshalText() }

type style struct {
	// Format is a printf format such as "%.3f", "%.2e", "%,d" or "%.1f%%". Without it, numbers get four
	// decimals, or two from 100 on, and very small and large ones an exponent.
	Format format `yaml:"format"`
	// SE is what is shown in parentheses. The column "value" gets the column "se" unless this is "none".
	SE frame.Expression `yaml:"se"`
	// SEFormat is the format of what is in parentheses, such as "p = %.2f". Without it, the value's.
	SEFormat format `yaml:"se_format"`
	// Stars marks significance, by the input's column p_value, or else a two-sided normal test of value / se against zero.
	Stars bool `yaml:"stars"`
	// PValue gives the p-values for stars, in place of those.
	PValue frame.Expression `yaml:"p_value"`
	// Bold is a condition such as "bic == min(bic)". The cells that meet it are set in bold.
	Bold frame.Expression `yaml:"bold"`
	// Group names the columns within whose groups aggregates are taken, in the value and in bold.
	Group []string `yaml:"group"`
}

// valuesKey stands for the list of values among the key columns.
const valuesKey = "values"

var (
	inputs  = []stage.Port{{Name: "table", Doc: "Any table."}}
	outputs = []stage.Port{{Name: stage.FilesPort, Doc: "The files for the results folder."}}
)

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "tabulate", Summary: "Publish a table as CSV, Markdown, LaTeX and HTML.",
			Inputs: inputs, Outputs: outputs, Publishes: true,
		},
		Defaults: params{Levels: []float64{0.1, 0.05, 0.01}, Missing: "–"},
		Check:    params.check,
		Run:      run,
	})
}

func (p params) check() error {
	if len(p.Parts) > 0 && len(p.keys())+len(p.Values)+len(p.Footer) > 0 {
		return stage.BadParam("parts", "with parts, give rows, columns, panels, values and footer inside each part")
	}
	for _, part := range p.parts() {
		keys := part.keys()
		for i, key := range keys {
			if slices.Contains(keys[:i], key) {
				return stage.BadParam("rows", "%q is named twice in rows, columns and panels", key)
			}
		}
	}
	return nil
}

func (l layout) keys() []string { return slices.Concat(l.Panels, l.Rows, l.Columns) }

func (p params) parts() []part {
	if len(p.Parts) == 0 {
		whole := p.layout
		whole.Where = nil // applied to the input
		return []part{{layout: whole}}
	}
	return p.Parts
}

func run(t *stage.Task, p params) error {
	d, err := compose(t, p)
	if err != nil {
		return err
	}
	type form struct {
		extension string
		write     func() []byte
	}
	forms := []form{{"csv", d.csv}, {"md", d.markdown}, {"tex", d.latex}, {"html", d.html}, {"tabular", d.tabular}}
	if p.Long {
		forms = append(forms, form{"long.csv", d.longCSV})
	}
	var files []stage.File
	for _, form := range forms {
		if err := t.Context().Err(); err != nil {
			return err
		}
		content := form.write()
		if form.extension == "tex" {
			warnOfLackedText(t, content)
		}
		files = append(files, stage.File{Extension: form.extension, Caption: d.caption.String(), Content: content})
	}
	t.Emit(stage.FilesPort, stage.Files(files...))
	return nil
}

func warnOfLackedText(t *stage.Task, latex []byte) {
	if word := escape.Lacked(latex); word != "" {
		t.Warn("LaTeX's standard fonts cannot set %q, so the .tex file prints such text as code points; "+
			"give it a label in Latin letters, or define %s in a document that can set it", word, escape.UnicodeSwitch)
	}
}
