package tabulate

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/internal/text/number"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A format is text around one printf verb for a number. The flag "," groups thousands.
type format string

var formatSyntax = regexp.MustCompile(`^((?:[^%]|%%)*)(` + number.VerbPattern + `)((?:[^%]|%%)*)$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *format) UnmarshalText(text []byte) error {
	*f = format(text)
	if len(text) > 0 && !formatSyntax.Match(text) {
		return fmt.Errorf(`%q is no number format; write one like "%%.3f", "%%.2e", "%%.4g", "%%,d" or "%%.1f%%%%"`, text)
	}
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (f format) MarshalText() ([]byte, error) { return []byte(f), nil }

// show renders a row of any column. Only numbers are subject to the format.
// What rounds to zero has no sign, unless it is significant.
func (f format) show(c *table.Column, row int, significant bool) label.Label {
	switch {
	case c.Missing(row):
		return nil
	case c.Kind() == table.Float:
		return f.number(c.Floats()[row], significant)
	case c.Kind() == table.Int && f != "":
		_, verb, _ := f.parts()
		return f.typeset(verb.Int(c.Ints()[row]), false)
	}
	return label.Literal(c.Text(row))
}

func automatic(x float64) format {
	switch size := math.Abs(x); {
	case size >= 1e12 || size < 1e-3 && size > 0:
		return "%.2e"
	case size >= 100:
		return "%.2f"
	}
	return "%.4f"
}

func (f format) number(x float64, significant bool) label.Label {
	if math.IsInf(x, 0) {
		return label.Label{{Text: map[bool]string{true: "∞", false: "−∞"}[x > 0], Math: true}}
	}
	f = cmp.Or(f, automatic(x))
	_, verb, _ := f.parts()
	return f.typeset(verb.Float(x), significant && x != 0)
}

// typeset puts the format's text around a printed number, and raises its exponent.
func (f format) typeset(printed string, signedZero bool) label.Label {
	before, _, after := f.parts()
	digits, exponent, _ := strings.Cut(printed, "e")
	digits = strings.TrimSuffix(digits, ".")
	if strings.Trim(digits, "+-0. ") == "" && !signedZero {
		digits = strings.TrimLeft(digits, "+- ")
	}
	shown := label.Literal(before + digits)
	if power, err := strconv.Atoi(exponent); err == nil {
		shown = append(shown, label.Span{Text: "×10", Math: true},
			label.Span{Text: strings.Replace(strconv.Itoa(power), "-", "−", 1), Math: true, Script: label.Superscript})
	}
	return append(shown, label.Literal(after)...)
}

// parts splits the format around its verb. Significant digits, six by default, keep their trailing zeros.
func (f format) parts() (before string, verb number.Verb, after string) {
	m := formatSyntax.FindStringSubmatch(string(f))
	verb = number.Verb(m[2])
	if flags, significant := strings.CutSuffix(m[2][1:], "g"); significant {
		if !strings.Contains(flags, ".") {
			flags += ".6"
		}
		verb = number.Verb("%#" + flags + "g")
	}
	return strings.ReplaceAll(m[1], "%%", "%"), verb, strings.ReplaceAll(m[3], "%%", "%")
}
