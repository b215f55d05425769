package tabulate

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/internal/text/stamp"
)

// tabular writes one tabular environment, uncut, for a float of the author's own. The caption and the notes
// are comments, but the notices and the word on simulated data are its last rows, so that they are printed.
func (d *document) tabular() []byte {
	var out bytes.Buffer
	out.WriteString(stamp.Line + "% Needs \\usepackage{amsmath,booktabs}.\n")
	for _, text := range slices.Concat([]label.Label{d.caption}, d.notes) {
		fmt.Fprintf(&out, "%% %s\n", text.LaTeX())
	}
	warnings := d.noticeParagraphs()
	if d.simulated {
		warnings = slices.Insert(warnings, 0, label.Literal("Based on simulated data."))
	}
	if len(d.grids) == 1 && len(d.grids[0].title) == 0 {
		d.grids[0].whole().tabular(&out, warnings)
		out.WriteString("%\n")
		return out.Bytes()
	}
	out.WriteString("\\begin{tabular}{@{}c@{}}\n") // parts have columns of their own
	for i, g := range d.grids {
		if len(g.title) > 0 {
			fmt.Fprintf(&out, "{%s} \\\\\n", g.title.LaTeX())
		}
		if i < len(d.grids)-1 {
			g.whole().tabular(&out, nil)
			out.WriteString(" \\\\ \\addlinespace[2ex]\n")
		} else {
			g.whole().tabular(&out, warnings)
		}
	}
	out.WriteString("\n\\end{tabular}%\n")
	return out.Bytes()
}

// whole returns all of the grid as one block.
func (g *grid) whole() block {
	return block{grid: g, to: len(g.columns), widths: g.columnWidths(), part: g.rows}
}

// latexFoot writes paragraphs as rows that span the block. They are a little narrower than it is, so as not to stretch it.
func (b block) latexFoot(out *bytes.Buffer, paragraphs []label.Label) {
	const emsPerCharacter, narrowest = 0.42, 12
	width := max(emsPerCharacter*float64(total(b.widths)), narrowest)
	for _, text := range paragraphs {
		fmt.Fprintf(out, "\\multicolumn{%d}{p{%.0fem}}{\\footnotesize\\raggedright %s} \\\\\n", len(b.widths), width, text.LaTeX())
	}
}
