package tabulate

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/internal/text/stamp"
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

func (f *macroFile) define(name, text string) error {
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

var (
	inlineMath = regexp.MustCompile(`\$((?:\\.|[^$\\])*)\$`)
	thousands  = regexp.MustCompile(`(\d),(\d)`)
	plainWord  = regexp.MustCompile(`^[A-Za-z0-9]*$`)
)

// numberMacro sets a number so that it serves in text and inside a formula.
func numberMacro(content label.Label) string {
	text := inlineMath.ReplaceAllString(content.LaTeX(), `\ensuremath{$1}`)
	return thousands.ReplaceAllString(text, "$1{,}$2") // a bare comma gets a space in a formula
}

// textMacro keeps text as text inside a formula.
func textMacro(content string) string {
	if plainWord.MatchString(content) {
		return content
	}
	text := escape.LaTeX(content)
	return `\relax\ifmmode\mbox{` + text + `}\else{` + text + `}\fi`
}

func runMacros(t *stage.Task, p macrosParams) error {
	task := &caption.Publisher{Task: t}
	input, err := frame.Where(task, t.Input("table"), p.Where)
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
	file.WriteString(stamp.Line)
	fmt.Fprintf(&file, "%% %s\n", escape.LaTeX(title))
	data := "observed"
	if t.Marks().Simulated {
		data = "simulated"
	}
	if err := file.define(prefix+"Data", data); err != nil {
		return err
	}
	if err := p.defineValues(task, &file, prefix, input); err != nil {
		return err
	}
	var notices []string
	for _, w := range caption.Warnings(t.Marks(), input) {
		notices = append(notices, w.String())
	}
	notices = append(notices, task.Own...)
	if err := file.define(prefix+"Notices", textMacro(strings.Join(notices, "; "))); err != nil {
		return err
	}
	warnOfLackedText(t, file.Bytes())
	t.Emit(stage.FilesPort, stage.Files(stage.File{Extension: "tex", Caption: title, Content: file.Bytes()}))
	return nil
}

func (p macrosParams) defineValues(task frame.Task, file *macroFile, prefix string, input *table.Table) error {
	keys, err := input.Select(p.Keys...)
	if err != nil {
		return err
	}
	for _, assignment := range p.Values {
		c, err := assignment.Eval(task, input, p.Keys...)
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
			name := prefix
			for _, key := range keys.Columns() {
				name += commandName(key.Text(row), true)
			}
			content := textMacro(cmp.Or(c.Text(row), "–"))
			if c.Kind().Numeric() && !c.Missing(row) {
				content = numberMacro(f.show(c, row, false))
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
