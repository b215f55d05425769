package tabulate

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/internal/render/label"
)

// markdown writes pipe tables, padded so that they also read well as plain text.
func (d *document) markdown() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "%s\n", strong(d.caption))
	for _, g := range d.grids {
		if len(g.title) > 0 {
			fmt.Fprintf(&out, "\n%s\n", strong(g.title))
		}
		out.WriteByte('\n')
		g.writePipes(&out, g.markdownLines())
	}
	for _, paragraph := range d.paragraphs() {
		fmt.Fprintf(&out, "\n%s\n", paragraph.Markdown())
	}
	return out.Bytes()
}

func strong(shown label.Label) string { return "**" + strings.TrimSpace(shown.Markdown()) + "**" }

func (g *grid) markdownLines() [][]string {
	var top []string
	for _, heading := range g.headings {
		top = append(top, heading.Markdown())
	}
	for _, c := range g.columns {
		top = append(top, label.Join(", ", c.labels...).Markdown())
	}
	lines := [][]string{top}
	for _, r := range g.rows {
		if len(r.panel) > 0 {
			lines = append(lines, append([]string{strong(r.panel)}, make([]string, len(top)-1)...))
		}
		var first []string
		for _, name := range r.shown() {
			first = append(first, name.Markdown())
		}
		second := make([]string, len(first))
		for _, c := range r.cells {
			text := c.text.Markdown()
			if c.bold {
				text = strong(c.text)
			}
			text += escape.Markdown(c.stars) + raised(c.markers()).Markdown()
			if g.beside && len(c.se) > 0 {
				text += " " + c.parenthesised().Markdown()
			}
			first = append(first, text)
			second = append(second, c.parenthesised().Markdown())
		}
		lines = append(lines, first)
		if g.secondLine(r) {
			lines = append(lines, second)
		}
	}
	return lines
}

func (g *grid) writePipes(out *bytes.Buffer, lines [][]string) {
	const widestPadded = 40
	widths, rule := make([]int, len(lines[0])), make([]string, len(lines[0]))
	for j := range widths {
		for _, line := range lines {
			widths[j] = min(max(widths[j], utf8.RuneCountInString(line[j]), 3), widestPadded)
		}
		if dashes := strings.Repeat("-", widths[j]-1); j < len(g.headings) || g.columns[j-len(g.headings)].text {
			rule[j], widths[j] = ":"+dashes, -widths[j] // a negative width pads on the right
		} else {
			rule[j] = dashes + ":"
		}
	}
	for _, line := range append([][]string{lines[0], rule}, lines[1:]...) {
		for j, text := range line {
			fmt.Fprintf(out, "| %*s ", widths[j], text)
		}
		out.WriteString("|\n")
	}
}
