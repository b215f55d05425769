package escape

import (
	"strings"
	"unicode"
)

// Unicode's raised and lowered characters.
const (
	Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ"
	Subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ᵢⱼₖₙₜ"
)

var latexMathAccents = map[rune]string{'\u0302': `\hat`, '\u0303': `\tilde`, '\u0304': `\bar`}

// Greek holds the Greek letters by their names in LaTeX.
var Greek = map[string]rune{
	"alpha": 'α', "beta": 'β', "gamma": 'γ', "delta": 'δ', "epsilon": 'ε', "zeta": 'ζ', "eta": 'η', "theta": 'θ',
	"iota": 'ι', "kappa": 'κ', "lambda": 'λ', "mu": 'μ', "nu": 'ν', "xi": 'ξ', "pi": 'π', "rho": 'ρ', "sigma": 'σ',
	"tau": 'τ', "upsilon": 'υ', "phi": 'φ', "chi": 'χ', "psi": 'ψ', "omega": 'ω',
	"Gamma": 'Γ', "Delta": 'Δ', "Theta": 'Θ', "Lambda": 'Λ', "Xi": 'Ξ', "Pi": 'Π', "Sigma": 'Σ', "Upsilon": 'Υ',
	"Phi": 'Φ', "Psi": 'Ψ', "Omega": 'Ω',
}

// Signs holds mathematical signs by their names in LaTeX.
var Signs = map[string]rune{
	"times": '×', "cdot": '·', "pm": '±', "leq": '≤', "geq": '≥', "neq": '≠', "approx": '≈', "infty": '∞',
	"rightarrow": '→', "leftarrow": '←', "sum": '∑', "prod": '∏', "int": '∫', "partial": '∂', "ell": 'ℓ', "surd": '√',
	"dagger": '†', "ddagger": '‡', "in": '∈', "sim": '∼', "ldots": '…',
}

// latexMath gives the math-mode form of characters beyond ASCII.
var latexMath = func() map[rune]string {
	forms := map[rune]string{'−': "-", 'µ': `\mu`, 'ϕ': `\phi`, 'ϵ': `\epsilon`, '°': `{{}^\circ}`, '′': `{{}'}`, '½': `\frac12`}
	for _, names := range []map[string]rune{Greek, Signs} {
		for name, r := range names {
			forms[r] = `\` + name
		}
	}
	forms['ε'] = `\varepsilon`
	return forms
}()

// Math escapes a character for LaTeX's math mode.
func Math(r rune) string {
	switch {
	case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" +-=<>()[]|/*,.;:!?", r)):
		return string(r)
	case r == '\'':
		return Math('′')
	case latexMath[r] != "":
		return latexMath[r] + " "
	}
	return `\text{` + LaTeX(string(r)) + "}"
}

// MathAccent returns the math-mode command of a combining accent, or "" if it has none.
func MathAccent(r rune) string { return latexMathAccents[r] }
