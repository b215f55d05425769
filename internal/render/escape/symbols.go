package escape

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ᵢⱼₖₙₜ"
)

// Accents that a Span may carry, as combining characters.
const (
	Hat   = '\u0302'
	Tilde = '\u0303'
	Bar   = '\u0304'
)

var (
	accents          = map[string]rune{"hat": Hat, "widehat": Hat, "tilde": Tilde, "widetilde": Tilde, "bar": Bar, "overline": Bar}
	latexMathAccents = map[rune]string{Hat: `\hat`, Tilde: `\tilde`, Bar: `\bar`}
	latexWideAccents = map[rune]string{Hat: `\widehat`, Tilde: `\widetilde`, Bar: `\overline`}
)

var greek = map[string]rune{
	"alpha": 'α', "beta": 'β', "gamma": 'γ', "delta": 'δ', "epsilon": 'ε', "zeta": 'ζ', "eta": 'η', "theta": 'θ',
	"iota": 'ι', "kappa": 'κ', "lambda": 'λ', "mu": 'μ', "nu": 'ν', "xi": 'ξ', "pi": 'π', "rho": 'ρ', "sigma": 'σ',
	"tau": 'τ', "upsilon": 'υ', "phi": 'φ', "chi": 'χ', "psi": 'ψ', "omega": 'ω',
	"Gamma": 'Γ', "Delta": 'Δ', "Theta": 'Θ', "Lambda": 'Λ', "Xi": 'Ξ', "Pi": 'Π', "Sigma": 'Σ', "Upsilon": 'Υ',
	"Phi": 'Φ', "Psi": 'Ψ', "Omega": 'Ω',
}

var signs = map[string]rune{
	"times": '×', "cdot": '·', "pm": '±', "leq": '≤', "geq": '≥', "neq": '≠', "approx": '≈', "infty": '∞',
	"rightarrow": '→', "leftarrow": '←', "sum": '∑', "prod": '∏', "int": '∫', "partial": '∂', "ell": 'ℓ', "surd": '√',
	"dagger": '†', "ddagger": '‡', "in": '∈', "sim": '∼', "ldots": '…',
}

// synonyms are commands drawn like another.
var synonyms = map[string]string{
	"varepsilon": "epsilon", "varphi": "phi", "vartheta": "theta", "le": "leq", "ge": "geq", "ne": "neq",
	"to": "rightarrow", "dots": "ldots", "cdots": "ldots",
}

// operatorNames are commands set as upright words.
var operatorNames = map[string]bool{"ln": true, "log": true, "exp": true, "max": true, "min": true, "sin": true, "cos": true, "Pr": true}

// latexMath gives the math-mode form of characters beyond ASCII.
var latexMath = func() map[rune]string {
	forms := map[rune]string{'−': "-", 'µ': `\mu`, 'ϕ': `\phi`, 'ϵ': `\epsilon`, '°': `{{}^\circ}`, '′': `{{}'}`, '½': `\frac12`}
	for _, names := range []map[string]rune{greek, signs} {
		for name, r := range names {
			forms[r] = `\` + name
		}
	}
	forms['ε'] = `\varepsilon`
	return forms
}()
