package label

// Accents that a Span may carry, as combining characters.
const (
	Hat   = '\u0302'
	Tilde = '\u0303'
	Bar   = '\u0304'
)

var (
	accents          = map[string]rune{"hat": Hat, "widehat": Hat, "tilde": Tilde, "widetilde": Tilde, "bar": Bar, "overline": Bar}
	latexWideAccents = map[rune]string{Hat: `\widehat`, Tilde: `\widetilde`, Bar: `\overline`}
)

// synonyms are commands drawn like another.
var synonyms = map[string]string{
	"varepsilon": "epsilon", "varphi": "phi", "vartheta": "theta", "le": "leq", "ge": "geq", "ne": "neq",
	"to": "rightarrow", "dots": "ldots", "cdots": "ldots",
}

// operatorNames are commands set as upright words.
var operatorNames = map[string]bool{"ln": true, "log": true, "exp": true, "max": true, "min": true, "sin": true, "cos": true, "Pr": true}
