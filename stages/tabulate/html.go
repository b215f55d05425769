package tabulate

import (
	"bytes"
	"fmt"
)

// html writes one table element with no styles. Its classes are part, panel, ruled and head on rows,
// num, text and span on cells, and se on a standard error.
func (d *document) html() []byte {
	width := 0
	for _, g := range d.grids {
		width = max(width, len(g.headings)+len(g.columns))
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "<table>\n<caption>%s</caption>\n", d.caption.HTML())
	for i, g := range d.grids {
		out.WriteString(map[bool]string{true: "<thead>\n", false: "<tbody>\n"}[i == 0])
		if len(g.title) > 0 {
			fmt.Fprintf(&out, "<tr class=\"part\"><th colspan=\"%d\">%s</th></tr>\n", width, g.title.HTML())
		}
		g.htmlHeader(&out)
		if i == 0 {
			out.WriteString("</thead>\n<tbody>\n")
		}
		for _, r := range g.rows {
			g.htmlRow(&out, r, width)
		}
		out.WriteString("</tbody>\n")
	}
	if paragraphs := d.paragraphs(); len(paragraphs) > 0 {
		out.WriteString("<tfoot>\n")
		for _, paragraph := range paragraphs {
			fmt.Fprintf(&out, "<tr><td class=\"text\" colspan=\"%d\">%s</td></tr>\n", width, paragraph.HTML())
		}
		out.WriteString("</tfoot>\n")
	}
	out.WriteString("</table>\n")
	return out.Bytes()
}

func (c column) class() string {
	if c.text {
		return "text"
	}
	return "num"
}

func (g *grid) htmlHeader(out *bytes.Buffer) {
	lines := header(g.columns)
	for level, line := range lines {
		last := level == len(lines)-1
		out.WriteString(`<tr class="head">`)
		for _, heading := range g.headings {
			if last {
				fmt.Fprintf(out, `<th scope="col" class="text">%s</th>`, heading.HTML())
			} else {
				out.WriteString("<td></td>")
			}
		}
		for j, s := range line {
			if last {
				fmt.Fprintf(out, `<th scope="col" class="%s">%s</th>`, g.columns[j].class(), s.label.HTML())
			} else {
				fmt.Fprintf(out, `<th scope="col" class="span" colspan="%d">%s</th>`, s.width, s.label.HTML())
			}
		}
		out.WriteString("</tr>\n")
	}
}

func (g *grid) htmlRow(out *bytes.Buffer, r row, width int) {
	if len(r.panel) > 0 {
		fmt.Fprintf(out, "<tr class=\"panel\"><th colspan=\"%d\">%s</th></tr>\n", width, r.panel.HTML())
	}
	if r.ruled {
		out.WriteString(`<tr class="ruled">`)
	} else {
		out.WriteString("<tr>")
	}
	for _, label := range r.shown() {
		fmt.Fprintf(out, `<th scope="row" class="text">%s</th>`, label.HTML())
	}
	gap := "<br>"
	if g.beside {
		gap = " "
	}
	for j, c := range r.cells {
		text := c.text.HTML()
		if c.bold {
			text = "<strong>" + text + "</strong>"
		}
		text += raised(c.stars + c.markers()).HTML()
		if len(c.se) > 0 {
			text += gap + `<span class="se">` + c.parenthesised().HTML() + "</span>"
		}
		fmt.Fprintf(out, `<td class="%s">%s</td>`, g.columns[j].class(), text)
	}
	out.WriteString("</tr>\n")
}
