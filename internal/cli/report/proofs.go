package report

import (
	"cmp"
	"fmt"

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
			if name := r.file(".tex"); name != "" && r.Table != "" {
				text = fmt.Appendf(text, "\\renewcommand{\\thetable}{%s}\\input{%s/%s}\n", escape.LaTeX(r.Heading), e.Experiment, name)
			}
			if name := cmp.Or(r.file(".pdf"), r.file(".png")); name != "" && r.Picture != "" {
				text = fmt.Appendf(text, figure, escape.LaTeX(r.Heading), e.Experiment+"/"+name, escape.LaTeX(r.Caption))
			}
			if i%6 == 5 { // TeX holds only so many floats
				text = append(text, "\\clearpage\n"...)
			}
		}
		text = append(text, "\\clearpage\n"...)
	}
	return append(text, "\\end{document}\n"...)
}

// file returns the name of the result's file with an extension, or "".
func (r *result) file(extension string) string {
	for _, file := range r.Files {
		if file.Name == r.Stem+extension {
			return file.Name
		}
	}
	return ""
}
