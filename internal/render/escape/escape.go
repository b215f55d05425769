// Package escape keeps users' text as text in HTML, Markdown and LaTeX.
package escape

import (
	"html"
	"strings"
	"unicode"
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
