package label

import (
	"strings"
	"testing"
)

func TestLabels(t *testing.T) {
	for source, want := range map[string][3]string{
		`$\hat m_0$`:         {"m̂₀", "m̂<sub>0</sub>", `${\hat{m}}_{0}$`},
		`$\gamma_{\bar k}$`:  {"γ_k̄", "γ<sub>k̄</sub>", `$\gamma _{{\bar{k}}}$`},
		`$R^2$ in %`:         {"R² in %", "R<sup>2</sup> in %", `$R^{2}$ in \%`},
		`$\ln L < \text{a}$`: {"ln L < a", "ln L &lt; a", `$\ln  L < \text{a}$`},
		`$5 to $10`:          {"$5 to $10", "$5 to $10", `$\$$5 to $\$$10`},
	} {
		label, err := Parse(source)
		if got := [3]string{label.String(), label.HTML(), label.LaTeX()}; err != nil || got != want {
			t.Errorf("%q: got %q, %v; want %q", source, got, err, want)
		}
	}
	for _, source := range []string{`$\input{x}$`, `$x_$`, `${x$`, `$x}$`, "$" + strings.Repeat("{", 1000) + "$"} {
		if _, err := Parse(source); err == nil {
			t.Errorf("%.20q was accepted", source)
		}
	}
}

func TestParameter(t *testing.T) {
	for name, want := range map[string]string{
		"lambda": "λ", "alpha1": "α<sub>1</sub>", "m0": "m<sub>0</sub>", "sigma_eta": "σ<sub>η</sub>", "p_1_2": "p<sub>1,2</sub>",
		"eta(2)": "η(2)", "loglik": "loglik", "p_value": "p_value",
	} {
		if got := Parameter(name).HTML(); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestFillingStaysText(t *testing.T) {
	label, _ := Parse("$x_{a}$ for {a} {b}")
	got := label.Fill(func(name string) (Label, bool) { return Literal("$y^2$"), name == "a" }).HTML()
	if want := "x<sub>a</sub> for $y^2$ {b}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
