package escape

import "testing"

func TestTextStaysText(t *testing.T) {
	for text, want := range map[string][3]string{
		"=1+1":      {"=1+1", "=1+1", "=1+1"},
		"<b>":       {"&lt;b&gt;", "&lt;b&gt;", "$<$b$>$"},
		"50%_a&b":   {"50%_a&amp;b", `50%\_a&amp;b`, `50\%\_a\&b`},
		"../x":      {"../x", "../x", "../x"},
		"-1.5e3":    {"-1.5e3", "-1.5e3", "$-$1.5e3"},
		" -1+A1":    {" -1+A1", " -1+A1", " $-$1+A1"},
		"a|b\n[c]":  {"a|b [c]", `a\|b \[c\]`, "a$|$b {[}c{]}"},
		`\input{x}`: {`\input{x}`, `\\input{x}`, `$\backslash$input\{x\}`},
		"é λ² 中":    {"é λ² 中", "é λ² 中", `\'{e} $\lambda$${}^{2}$ \ifdefined\tickpaperunicode 中\else{[}U+4E2D{]}\fi{}`},
		"Việt":      {"Việt", "Việt", `Vi\d{\^{e}}t`},
		"%\u0301":   {"%\u0301", "%\u0301", `\%\ifdefined\tickpaperunicode ` + "\u0301" + `\else{[}U+0301{]}\fi{}`},
	} {
		if got := [3]string{HTML(text), Markdown(text), LaTeX(text)}; got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
