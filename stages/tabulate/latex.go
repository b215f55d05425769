package tabulate

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/internal/text/stamp"
)

const (
	fitHeight = `\makebox[\linewidth]{\resizebox*{!}{\ifdim\totalheight>0.97\textheight 0.97\textheight\else\totalheight\fi}{%`
	fitWidth  = `\resizebox{\ifdim\width>0.99\linewidth 0.99\linewidth\else\width\fi}{!}{%`
)

// latex writes a float for each page.
func (d *document) latex() []byte {
	var out bytes.Buffer
	out.WriteString(stamp.Line + "% Needs \\usepackage{amsmath,booktabs,graphicx}.\n")
	pages := d.pages()
	for i, p := range pages {
		fmt.Fprintf(&out, "\\begin{table}[htbp]\n%s\n\\begin{minipage}{\\linewidth}\n\\centering\n", fitHeight)
		if i == 0 {
			fmt.Fprintf(&out, "\\caption{%s}\n\\label{%s}\n", d.caption.LaTeX(), d.anchor)
		} else if d.simulated {
			out.WriteString("\\tablename~\\thetable{} (continued; simulated data)\\par\n")
		} else {
			out.WriteString("\\tablename~\\thetable{} (continued)\\par\n")
		}
		out.WriteString("\\small\\setlength{\\tabcolsep}{4.5pt}\n")
		for _, b := range p.blocks {
			b.latex(&out)
		}
		if len(p.notes) > 0 {
			out.WriteString("\\medskip\\footnotesize\\raggedright\n")
		}
		for _, note := range p.notes {
			fmt.Fprintf(&out, "%s\\par\n", note.LaTeX())
		}
		out.WriteString("\\end{minipage}}}\n\\end{table}\n")
		if len(pages) > 1 && (i%8 == 7 || i == len(pages)-1) {
			out.WriteString("\\clearpage\n") // LaTeX holds back only so many floats
		}
	}
	return out.Bytes()
}

func (b block) latex(out *bytes.Buffer) {
	out.WriteString("\\medskip\n")
	if len(b.title) > 0 {
		fmt.Fprintf(out, "%s\\par\\smallskip\n", b.title.LaTeX())
	}
	out.WriteString(fitWidth + "\n")
	b.tabular(out, nil)
	out.WriteString("}\\par\n")
}

// tabular writes the block's environment, with some paragraphs under its last rule.
func (b block) tabular(out *bytes.Buffer, foot []label.Label) {
	fmt.Fprintf(out, "\\begin{tabular}{%s}\n\\toprule\n", b.alignment())
	b.latexHeader(out)
	overhang := make([]int, b.to-b.from)
	for _, r := range b.part {
		for j, c := range r.cells[b.from:b.to] {
			overhang[j] = max(overhang[j], len(c.stars)+len(c.markers()))
		}
	}
	for i, r := range b.part {
		if i == 0 || r.ruled || len(r.panel) > 0 {
			out.WriteString("\\midrule\n")
		} else if r.repeat == 0 && b.part[i-1].repeat > 0 {
			out.WriteString("\\addlinespace\n")
		}
		if len(r.panel) > 0 {
			fmt.Fprintf(out, "\\multicolumn{%d}{l}{\\itshape %s} \\\\\n", len(b.headings)+b.to-b.from, r.panel.LaTeX())
		}
		b.latexRow(out, r, overhang)
	}
	out.WriteString("\\bottomrule\n")
	b.latexFoot(out, foot)
	out.WriteString("\\end{tabular}")
}

func (b block) alignment() string {
	var letters strings.Builder
	for k, width := range b.widths {
		switch j := k - len(b.headings); {
		case width > wrapWidth:
			fmt.Fprintf(&letters, "p{%dem}", wrapWidth/2)
		case j < 0 || b.columns[b.from+j].text:
			letters.WriteByte('l')
		default:
			letters.WriteByte('r')
		}
	}
	return letters.String()
}

func writeLine(out *bytes.Buffer, fields []string) {
	fmt.Fprintf(out, "%s \\\\\n", strings.Join(fields, " & "))
}

func (b block) latexHeader(out *bytes.Buffer) {
	lines := header(b.columns[b.from:b.to])
	for level, line := range lines {
		last := level == len(lines)-1
		fields, rules, next := make([]string, len(b.headings)), "", len(b.headings)+1
		for k, heading := range b.headings {
			if last {
				fields[k] = heading.LaTeX()
			}
		}
		for j, s := range line {
			if last && b.columns[b.from+j].text {
				fields = append(fields, s.label.LaTeX())
			} else {
				fields = append(fields, fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, s.width, s.label.LaTeX()))
			}
			if !last && len(s.label) > 0 {
				rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, next, next+s.width-1)
			}
			next += s.width
		}
		writeLine(out, fields)
		if rules != "" {
			fmt.Fprintln(out, rules)
		}
	}
}

// latexRow hangs stars, letters and closing parentheses to the right, so that the digits line up.
func (b block) latexRow(out *bytes.Buffer, r row, overhang []int) {
	var first []string
	for _, name := range r.shown() {
		first = append(first, name.LaTeX())
	}
	second := make([]string, len(first))
	for j, c := range r.cells[b.from:b.to] {
		hang := func(text string) string {
			switch {
			case overhang[j] > 0:
				return fmt.Sprintf(`\makebox[%.1fem][l]{%s}`, 0.4*float64(overhang[j]), text)
			case text != "":
				return `\rlap{` + text + "}"
			}
			return ""
		}
		text, se := c.text.LaTeX(), ""
		if c.bold {
			text = `\textbf{\boldmath ` + text + "}"
		}
		marks := ""
		if c.stars+c.markers() != "" {
			marks = `$^{` + c.stars + `\mathrm{` + c.markers() + "}}$"
		}
		if b.beside && len(c.se) > 0 {
			text += marks + " " + c.parenthesised().LaTeX()
		} else {
			text += hang(marks)
		}
		if len(c.se) > 0 {
			se = append(label.Literal("("), c.se...).LaTeX() + hang(")")
		}
		first = append(first, text)
		second = append(second, se)
	}
	// booktabs' rules would take a leading parenthesis or bracket as their argument.
	first[0] = strings.TrimSpace(first[0])
	if strings.HasPrefix(first[0], "(") {
		first[0] = "{}" + first[0]
	}
	writeLine(out, first)
	if b.secondLine(r) {
		writeLine(out, second)
	}
}
