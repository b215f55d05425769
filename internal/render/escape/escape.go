// Package escape keeps users' text as text in HTML, Markdown and LaTeX.
package escape

import (
	"fmt"
	"html"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Line makes text one valid line: each control character becomes a space.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' || r == '\ufffe' || r == '\uffff' {
			return ' '
		}
		return r
	}, text)
}

// HTML escapes text for an element's content or a quoted attribute.
func HTML(text string) string { return html.EscapeString(Line(text)) }

var markdown = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "#", `\#`, "~", `\~`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;",
)

// Markdown escapes text for a table cell or the inside of a line.
func Markdown(text string) string { return markdown.Replace(Line(text)) }

// latexText holds the characters that pdflatex cannot take as they are. Brackets and the star are
// braced as they could follow \\, and quotes as they form ligatures.
var latexText = map[rune]string{
	'\\': `$\backslash$`, '{': `\{`, '}': `\}`, '$': `$\$$`, '&': `\&`, '%': `\%`, '#': `\#`, '_': `\_`,
	'^': `\^{}`, '~': `\~{}`, '<': `$<$`, '>': `$>$`, '|': `$|$`, '[': `{[}`, ']': `{]}`, '*': `{*}`, '`': "{}`{}", '"': `{''}`,
	'–': `--`, '—': `---`, '‘': "{}`{}", '’': `'`, '“': "``", '”': `''`, '\u00a0': `~`, '…': `\ldots{}`,
	'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	'£': `$\mathsterling$`, '§': `$\mathsection$`, '€': `EUR`, '¥': `JPY`,
}

var latexAccents = map[rune]string{
	'\u0300': "\\`", '\u0301': `\'`, '\u0302': `\^`, '\u0303': `\~`, '\u0304': `\=`, '\u0306': `\u`, '\u0307': `\.`,
	'\u0308': `\"`, '\u030a': `\r`, '\u030b': `\H`, '\u030c': `\v`, '\u0327': `\c`,
}

// LaTeX escapes text for pdflatex with no package loaded. The result is ASCII; a character that
// the standard fonts lack is written as its code point, as in [U+4E2D].
func LaTeX(text string) string {
	var out strings.Builder
	runes := []rune(norm.NFD.String(Line(text)))
	for i := 0; i < len(runes); i++ {
		r := runes[i]
		var next rune
		if i+1 < len(runes) {
			next = runes[i+1]
		}
		switch {
		case r == '=' && next == '\u0338':
			out.WriteString(`$\neq$`)
			i++
		case r < unicode.MaxASCII && unicode.IsLetter(r) && latexAccents[next] != "":
			fmt.Fprintf(&out, "%s{%c}", latexAccents[next], r)
			i++
		case latexMath[r] != "" && latexMathAccents[next] != "":
			fmt.Fprintf(&out, "$%s{%s}$", latexMathAccents[next], latexMath[r])
			i++
		case r == '-' && next == '-':
			out.WriteString("-{}")
		case r == '-' && unicode.IsDigit(next) && (i == 0 || strings.ContainsRune(" ([", runes[i-1])):
			out.WriteString("$-$")
		case latexText[r] != "":
			out.WriteString(latexText[r])
		case r < unicode.MaxASCII:
			out.WriteRune(r)
		case latexMath[r] != "":
			out.WriteString("$" + latexMath[r] + "$")
		case strings.ContainsRune(Superscripts, r):
			out.WriteString("${}^{" + plainScript(r) + "}$")
		case strings.ContainsRune(Subscripts, r):
			out.WriteString("${}_{" + plainScript(r) + "}$")
		default:
			fmt.Fprintf(&out, "{[}U+%04X{]}", r)
		}
	}
	return out.String()
}

func plainScript(r rune) string {
	return strings.ReplaceAll(norm.NFKC.String(string(r)), "−", "-")
}
