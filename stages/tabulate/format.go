package tabulate

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A format is text around one printf verb for a number. The flag "," groups thousands.
type format string

var formatSyntax = regexp.MustCompile(`^((?:[^%]|%%)*)%([+,]*)(?:\.(\d\d?))?([dfeg])((?:[^%]|%%)*)$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *format) UnmarshalText(text []byte) error {
	if *f = format(text); len(text) > 0 && !formatSyntax.Match(text) {
		return fmt.Errorf(`%q is no number format; write one like "%%.3f", "%%.2e", "%%.4g", "%%,d" or "%%.1f%%%%"`, text)
	}
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (f format) MarshalText() ([]byte, error) { return []byte(f), nil }

// show renders a row of any column. Only numbers are subject to the format.
func (f format) show(c *table.Column, row int) label.Label {
	switch {
	case c.Missing(row):
		return nil
	case c.Kind() == table.Float:
		return f.number(c.Floats()[row])
	case c.Kind() == table.Int && f != "":
		return f.number(float64(c.Ints()[row]))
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

func (f format) number(x float64) label.Label {
	if math.IsInf(x, 0) {
		return label.Label{{Text: map[bool]string{true: "∞", false: "−∞"}[x > 0], Math: true}}
	}
	if f == "" {
		f = automatic(x)
	}
	m := formatSyntax.FindStringSubmatch(string(f))
	before, flags, verb, after := strings.ReplaceAll(m[1], "%%", "%"), m[2], m[4], strings.ReplaceAll(m[5], "%%", "%")
	precision, err := strconv.Atoi(m[3])
	if err != nil {
		precision = 6
	}
	digits, exponent, _ := strings.Cut(magnitude(math.Abs(x), verb, precision), "e")
	if strings.Contains(flags, ",") {
		digits = thousands(digits)
	}
	switch {
	case strings.Trim(digits, "0.") == "": // what rounds to zero has no sign
	case x < 0:
		digits = "-" + digits
	case strings.Contains(flags, "+"):
		digits = "+" + digits
	}
	shown := label.Literal(before + digits)
	if power, err := strconv.Atoi(exponent); err == nil {
		shown = append(shown, label.Span{Text: "×10", Math: true},
			label.Span{Text: strings.Replace(strconv.Itoa(power), "-", "−", 1), Math: true, Script: label.Superscript})
	}
	return append(shown, label.Literal(after)...)
}

func magnitude(x float64, verb string, precision int) string {
	switch verb {
	case "d":
		return strconv.FormatFloat(x, 'f', 0, 64)
	case "g": // significant digits, with their trailing zeros
		return strings.Replace(strings.TrimSuffix(fmt.Sprintf("%#.*g", precision, x), "."), ".e", "e", 1)
	}
	return strconv.FormatFloat(x, verb[0], precision, 64)
}

func thousands(digits string) string {
	end := strings.IndexByte(digits+".", '.')
	for i := end - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
