package label

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tickpaper/tickpaper/internal/render/escape"
)

// runs calls visit for each stretch of spans that share their script and are all formula or all text.
func (l Label) runs(visit func(run Label)) {
	for len(l) > 0 {
		n := 1
		for n < len(l) && l[n].Script == l[0].Script && l[n].Math == l[0].Math {
			n++
		}
		visit(l[:n])
		l = l[n:]
	}
}

// accented returns the spans' text with combining accents.
func (l Label) accented() string {
	var out strings.Builder
	for _, span := range l {
		runes := []rune(span.Text)
		for i, r := range runes {
			out.WriteRune(r)
			if span.Accent == Bar || span.Accent != 0 && i == (len(runes)-1)/2 {
				out.WriteRune(span.Accent)
			}
		}
	}
	return out.String()
}

// String renders the label as plain text, with Unicode's raised and lowered characters if it has all that are needed.
func (l Label) String() string {
	var out strings.Builder
	l.runs(func(run Label) {
		text := run.accented()
		switch run[0].Script {
		case Subscript:
			text = scripted(text, escape.Subscripts, "_")
		case Superscript:
			text = scripted(text, escape.Superscripts, "^")
		}
		out.WriteString(text)
	})
	return escape.Line(out.String())
}

func scripted(text, alphabet, mark string) string {
	var out []rune
	for _, r := range text {
		i := strings.IndexFunc(alphabet, func(small rune) bool { return norm.NFKC.String(string(small)) == string(r) })
		if i < 0 {
			return mark + text
		}
		out = append(out, []rune(alphabet[i:])[0])
	}
	return string(out)
}

// HTML renders the label as the content of an element.
func (l Label) HTML() string { return l.tagged(escape.HTML) }

// Markdown renders the label for a table cell or the inside of a line.
func (l Label) Markdown() string { return l.tagged(escape.Markdown) }

func (l Label) tagged(escaped func(string) string) string {
	var out strings.Builder
	l.runs(func(run Label) {
		text := escaped(run.accented())
		switch run[0].Script {
		case Subscript:
			text = "<sub>" + text + "</sub>"
		case Superscript:
			text = "<sup>" + text + "</sup>"
		}
		out.WriteString(text)
	})
	return out.String()
}

// LaTeX renders the label for text mode. It needs amsmath.
func (l Label) LaTeX() string {
	var out strings.Builder
	inFormula := false
	scripts := 0 // on the last base, which takes two at most
	l.runs(func(run Label) {
		if run[0].Math != inFormula {
			out.WriteByte('$')
			inFormula, scripts = run[0].Math, 0
		}
		switch script := run[0].Script; {
		case !inFormula:
			out.WriteString(escape.LaTeX(run.accented()))
		case script == Baseline:
			out.WriteString(run.latexFormula())
			scripts = 0
		default:
			if scripts++; scripts > 2 {
				out.WriteString("{}")
				scripts = 1
			}
			out.WriteString([...]string{Subscript: "_{", Superscript: "^{"}[script] + run.latexFormula() + "}")
		}
	})
	if inFormula {
		out.WriteByte('$')
	}
	return out.String()
}

func (l Label) latexFormula() string {
	var out strings.Builder
	for _, span := range l {
		var text string
		switch {
		case span.Word && operatorNames[span.Text]:
			text = `\` + span.Text + " "
		case span.Word:
			text = `\text{` + escape.LaTeX(span.Text) + "}"
		default:
			for _, r := range span.Text {
				text += escape.Math(r)
			}
		}
		if span.Accent != 0 {
			command := escape.MathAccent(span.Accent)
			if len([]rune(span.Text)) > 1 {
				command = latexWideAccents[span.Accent]
			}
			text = "{" + command + "{" + text + "}}"
		}
		out.WriteString(text)
	}
	return out.String()
}
