package plot

import (
	"fmt"

	"github.com/tickpaper/tickpaper/internal/text/stamp"
)

// floatSource finds the PDF by the folder and name of its own file, so it may be input from anywhere, with or without ".tex".
// LaTeX has known these since 2020.
const floatSource = `%% Needs \usepackage{amsmath,graphicx}, and the PDF of the same name beside it.
\begin{figure}[htbp]
\centering
\makeatletter
\edef\tickpaperfigure{\ifx\CurrentFilePath\@empty\else\CurrentFilePath/\fi\CurrentFile}
\IfFileExists{\tickpaperfigure.pdf}{}{\filename@parse{\tickpaperfigure}\edef\tickpaperfigure{\filename@area\filename@base}}
\makeatother
\resizebox{\ifdim\width>\linewidth \linewidth\else\width\fi}{!}{\includegraphics[width=%gin,height=0.8\textheight,keepaspectratio]{\tickpaperfigure.pdf}}
\caption{%s}
\label{%s}
\end{figure}
`

// latex writes a float that shows the PDF at its own width, or smaller if the page needs it.
func (f *figure) latex() []byte {
	return fmt.Appendf([]byte(stamp.Line), floatSource, f.Width, f.latexCaption, f.LaTeXLabel.For(f.task.Task, "fig:"))
}
