// Package label reads text with simple formulas, and renders it as plain text, HTML, Markdown and LaTeX.
package label

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/tickpaper/tickpaper/internal/render/escape"
)

// A Script is a span's place relative to the line.
type Script int

// The scripts.
const (
	Baseline Script = iota
	Subscript
	Superscript
)

// A Span is a run of characters in one style.
type Span struct {
	Text   string
	Math   bool // part of a formula
	Word   bool // upright within a formula
	Script Script
	Accent rune // Hat, Tilde, Bar or 0
}

// A Label is text with simple formulas. It is always rendered from its spans, so nothing that a
// user wrote reaches a document as markup.
type Label []Span

// Literal is a label that shows text as it is. All text from data goes through it.
func Literal(text string) Label {
	if text == "" {
		return nil
	}
	return Label{{Text: text}}
}

// formula finds $...$. As in Pandoc, no space may touch the inside of the dollars, and no digit
// may follow, so that "$5 to $10" is text.
var formula = regexp.MustCompile(`\\\$|\$([^\s$](?:[^$]*[^\s$])?)\$(\d?)`)

// Parse reads a label from a spec. Between dollars it takes a subset of LaTeX: Greek letters and
// common signs, _ and ^, \hat, \bar, \tilde, \sqrt, \text. Outside them all is text, and \$ is a dollar.
func Parse(source string) (Label, error) {
	var label Label
	done := 0
	for _, m := range formula.FindAllStringSubmatchIndex(source, -1) {
		if m[2] >= 0 && m[5] > m[4] {
			continue
		}
		label = append(label, Literal(source[done:m[0]])...)
		done = m[1]
		if m[2] < 0 {
			label = append(label, Literal("$")...)
			continue
		}
		p := formulaParser{rest: []rune(escape.Line(source[m[2]:m[3]]))}
		for len(p.rest) > 0 && p.err == nil {
			label = append(label, p.atom(Span{Math: true}, 0)...)
		}
		if p.err != nil {
			return Literal(source), fmt.Errorf("in %.200q: %w", source, p.err)
		}
	}
	return append(label, Literal(source[done:])...), nil
}

const maxFormulaDepth = 20

type formulaParser struct {
	rest []rune
	err  error
}

func (p *formulaParser) fail(format string, args ...any) Label {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	return nil
}

// atom reads a character, a braced group, a script or a command, in the given style.
func (p *formulaParser) atom(style Span, depth int) Label {
	if len(p.rest) == 0 {
		return p.fail("the formula ends too early")
	}
	if depth > maxFormulaDepth {
		return p.fail("the formula is nested more than %d deep", maxFormulaDepth)
	}
	r := p.rest[0]
	p.rest = p.rest[1:]
	switch r {
	case '{':
		var group Label
		for p.err == nil && (len(p.rest) == 0 || p.rest[0] != '}') {
			group = append(group, p.atom(style, depth+1)...)
		}
		if p.err == nil {
			p.rest = p.rest[1:]
		}
		return group.merged()
	case '}':
		return p.fail("} closes nothing")
	case '_', '^':
		if style.Script == Baseline {
			if style.Script = Subscript; r == '^' {
				style.Script = Superscript
			}
		}
		return p.argument(style, depth)
	case '\\':
		return p.command(style, depth)
	case '-':
		if !style.Word {
			r = '−'
		}
	}
	style.Text = string(r)
	if len(p.rest) > 0 && escape.MathAccent(p.rest[0]) != "" {
		style.Accent, p.rest = p.rest[0], p.rest[1:]
	}
	return Label{style}
}

func (p *formulaParser) argument(style Span, depth int) Label {
	for len(p.rest) > 0 && p.rest[0] == ' ' {
		p.rest = p.rest[1:]
	}
	return p.atom(style, depth+1)
}

func (p *formulaParser) command(style Span, depth int) Label {
	n := 0
	for n < len(p.rest) && p.rest[n] < unicode.MaxASCII && unicode.IsLetter(p.rest[n]) {
		n++
	}
	if n == 0 && len(p.rest) > 0 { // an escaped character, or a space
		if style.Text, p.rest = string(p.rest[0]), p.rest[1:]; strings.Contains(",;: ", style.Text) {
			style.Text, style.Word = " ", true
		}
		return Label{style}
	}
	name := string(p.rest[:n])
	p.rest = p.rest[n:]
	if other, ok := synonyms[name]; ok {
		name = other
	}
	switch {
	case escape.Greek[name] != 0:
		style.Text = string(escape.Greek[name])
	case escape.Signs[name] != 0:
		style.Text = string(escape.Signs[name])
	case operatorNames[name]:
		style.Text, style.Word = name, true
	case accents[name] != 0:
		style.Accent = accents[name]
		return p.argument(style, depth)
	case name == "text" || name == "mathrm" || name == "operatorname":
		style.Word = true
		return p.argument(style, depth)
	case name == "mathit" || name == "mathcal" || name == "mathbf" || name == "boldsymbol":
		return p.argument(style, depth)
	case name == "sqrt":
		root := style
		root.Text = "√"
		style.Accent = Bar
		return append(Label{root}, p.argument(style, depth)...)
	case name == "left" || name == "right":
		return nil
	default:
		return p.fail(`labels do not know \%s`, name)
	}
	return Label{style}
}

// merged joins neighbouring spans of one style.
func (l Label) merged() Label {
	var out Label
	for _, span := range l {
		if n := len(out); n > 0 {
			style := span
			if style.Text = out[n-1].Text; style == out[n-1] {
				out[n-1].Text += span.Text
				continue
			}
		}
		out = append(out, span)
	}
	return out
}

var parameterName = regexp.MustCompile(`^([A-Za-z]+)(?:_?(\d+(?:_\d+)*)|_([a-z]+))?(\(\d+\)|\[\d+\])?$`)

// Parameter sets a parameter's name as a formula if it is a Greek or single letter with an optional
// subscript, as in "lambda", "alpha1", "m0", "sigma_h" and "p_1_2". Any other name stays text.
func Parameter(name string) Label {
	m := parameterName.FindStringSubmatch(name)
	if m == nil || len(m[1]) > 1 && escape.Greek[m[1]] == 0 || len(m[3]) > 1 && len(m[1]) == 1 {
		return Literal(name)
	}
	letter := func(word string) string {
		if r, ok := escape.Greek[word]; ok {
			return string(r)
		}
		return word
	}
	label := Label{{Text: letter(m[1]), Math: true}}
	if index := strings.ReplaceAll(m[2], "_", ",") + letter(m[3]); index != "" {
		label = append(label, Span{Text: index, Math: true, Script: Subscript})
	}
	return append(label, Literal(m[4])...)
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

// Fill replaces each {name} outside formulas for which value knows a label.
func (l Label) Fill(value func(name string) (Label, bool)) Label {
	var out Label
	for _, span := range l {
		if span.Math {
			out = append(out, span)
			continue
		}
		done := 0
		for _, m := range placeholder.FindAllStringIndex(span.Text, -1) {
			if filling, ok := value(span.Text[m[0]+1 : m[1]-1]); ok {
				out = append(append(out, Literal(span.Text[done:m[0]])...), filling...)
				done = m[1]
			}
		}
		out = append(out, Literal(span.Text[done:])...)
	}
	return out
}

// Join puts text between the labels that are not empty.
func Join(separator string, labels ...Label) Label {
	var out Label
	for _, label := range labels {
		if len(out) > 0 && len(label) > 0 {
			out = append(out, Literal(separator)...)
		}
		out = append(out, label...)
	}
	return out
}
