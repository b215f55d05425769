package report

import (
	"cmp"
	"fmt"
	"path"

	"github.com/tickpaper/tickpaper/internal/render/escape"
)

const preamble = `% Every table and figure of this folder. Compile it here with pdflatex, or run make pdf.
\documentclass[a4paper]{article}
\usepackage[margin=22mm]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\renewcommand{\tablename}{}
\renewcommand{\figurename}{}
\begin{document}
\noindent Made with tickpaper.
`

const figure = `\begin{figure}[htbp]
\centering
\renewcommand{\thefigure}{%s}
\includegraphics[width=\linewidth,height=0.8\textheight,keepaspectratio]{%s}
\caption{%s}
\end{figure}
`

// proofs sets the results under the paper's own numbers. Their file names are safe as they are.
func (p page) proofs() []byte {
	text := []byte(preamble)
	for _, e := range p.Experiments {
		text = fmt.Appendf(text, "\n\\section*{\\raggedright %s}\n\\suppressfloats[t]\n", escape.LaTeX(cmp.Or(e.Title, e.Experiment)))
		for i, r := range e.Results {
			for _, file := range r.Files {
				switch name := e.Experiment + "/" + file.Name; {
				case path.Ext(name) == ".tex" && r.Table != "":
					text = fmt.Appendf(text, "\\renewcommand{\\thetable}{%s}\\input{%s}\n", escape.LaTeX(r.Heading), name)
				case path.Ext(name) == ".png":
					text = fmt.Appendf(text, figure, escape.LaTeX(r.Heading), name, escape.LaTeX(r.Caption))
				}
			}
			if i%6 == 5 { // TeX holds only so many floats
				text = append(text, "\\clearpage\n"...)
			}
		}
		text = append(text, "\\clearpage\n"...)
	}
	return append(text, "\\end{document}\n"...)
}
