package tabulate

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of macros, which publishes single numbers as LaTeX commands for use in a paper's text. A command's
// name joins the prefix, the task's labels, the row's keys and the value's name, with digits spelled out:
// \fitMZeroSe. The command ending in Data gives "simulated" or "observed", and that in Notices the notices.
type macrosParams struct {
	// Prefix starts every name. Without it, the experiment's and the node's names do.
	Prefix string `yaml:"prefix"`
	// Where keeps only the rows that meet these conditions.
	Where []frame.Expression `yaml:"where"`
	// Keys are the columns whose values tell the rows apart.
	Keys []string `yaml:"keys"`
	// Values are names or assignments, such as "days = count_distinct(date)". The name "value" is left out of a command's.
	Values []frame.Assignment `yaml:"values"`
	// Format is the printf format of numbers with decimals, as in tabulate.
	Format format `yaml:"format"`
	// Formats gives the format for a value's name.
	Formats map[string]format `yaml:"formats"`
}

const maxMacros = 10_000

func init() {
	stage.Register(stage.Def[macrosParams]{
		Info: stage.Info{
			Name: "macros", Summary: "Publish single numbers as LaTeX macros.",
			Inputs: inputs, Outputs: outputs, Publishes: true,
		},
		Defaults: macrosParams{Values: []frame.Assignment{"value"}},
		Run:      runMacros,
	})
}

// A macroFile defines each command once.
type macroFile struct {
	bytes.Buffer
	defined map[string]string
}

func (f *macroFile) define(name string, content label.Label) error {
	text := content.LaTeX()
	old, known := f.defined[name]
	switch {
	case known && old != text:
		return fmt.Errorf(`\%s would be both %s and %s; add the column that tells them apart to keys`, name, old, text)
	case known:
		return nil
	case len(f.defined) == maxMacros:
		return fmt.Errorf("there would be more than %d macros; filter with where", maxMacros)
	}
	f.defined[name] = text
	fmt.Fprintf(f, "\\newcommand{\\%s}{%s}\n", name, text)
	return nil
}

func runMacros(t *stage.Task, p macrosParams) error {
	input, err := frame.Where(t.Input("table"), p.Where)
	if err != nil {
		return err
	}
	if input.Len() == 0 {
		return stage.Skip("there are no rows to show")
	}
	prefix := cmp.Or(commandName(cmp.Or(p.Prefix, t.Name()), false), "result")
	for _, pair := range t.Labels() {
		prefix += commandName(pair.Value, true)
	}
	file := macroFile{defined: map[string]string{}}
	title := caption.Caption(t, "Numbers for the text", input).String()
	fmt.Fprintf(&file, "%% %s\n", escape.LaTeX(title))
	data := "observed"
	if t.Marks().Simulated {
		data = "simulated"
	}
	var notices []string
	for _, w := range caption.Warnings(t.Marks(), input) {
		notices = append(notices, w.String())
	}
	err = cmp.Or(
		file.define(prefix+"Data", label.Literal(data)),
		file.define(prefix+"Notices", label.Literal(strings.Join(notices, "; "))),
		p.defineValues(&file, prefix, input),
	)
	if err == nil {
		t.Emit(stage.FilesPort, stage.Files(stage.File{Extension: "tex", Caption: title, Content: file.Bytes()}))
	}
	return err
}

func (p macrosParams) defineValues(file *macroFile, prefix string, input *table.Table) error {
	keys, err := input.Select(p.Keys...)
	if err != nil {
		return err
	}
	for _, assignment := range p.Values {
		c, err := assignment.Eval(input, p.Keys...)
		if err != nil {
			return err
		}
		f, suffix := p.Formats[c.Name()], ""
		if c.Kind() == table.Float {
			f = cmp.Or(f, p.Format)
		}
		if c.Name() != "value" {
			suffix = commandName(c.Name(), true)
		}
		for row := range input.Len() {
			name, content := prefix, f.show(c, row)
			for _, key := range keys.Columns() {
				name += commandName(key.Text(row), true)
			}
			if c.Missing(row) {
				content = label.Literal("–")
			}
			if err := file.define(name+suffix, content); err != nil {
				return err
			}
		}
	}
	return nil
}

var digitNames = strings.Fields("Zero One Two Three Four Five Six Seven Eight Nine")

// commandName turns text into letters, which are all that TeX takes in a name: "m0_se" gives "mZeroSe".
func commandName(text string, capital bool) string {
	var name strings.Builder
	for i, r := range text {
		digitFollows := i+1 < len(text) && unicode.IsDigit(rune(text[i+1]))
		switch {
		case r < unicode.MaxASCII && unicode.IsLetter(r):
			if capital {
				r = unicode.ToUpper(r)
			}
			name.WriteRune(r)
			capital = false
			continue
		case '0' <= r && r <= '9':
			name.WriteString(digitNames[r-'0'])
		case r == '.' && digitFollows:
			name.WriteString("Point")
		case r == '-' && digitFollows && i == 0:
			name.WriteString("Minus")
		}
		capital = true
	}
	return name.String()
}
