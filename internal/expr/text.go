package expr

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/text/number"
)

// maxTextBytes bounds what replace may build, as nested calls grow geometrically.
const maxTextBytes = 1 << 16

var textFunctions = map[string]*function{
	"text":        ofText(func(s string) string { return s }),
	"upper":       ofText(strings.ToUpper),
	"lower":       ofText(strings.ToLower),
	"trim":        ofText(strings.TrimSpace),
	"contains":    textTest(strings.Contains),
	"starts_with": textTest(strings.HasPrefix),
	"ends_with":   textTest(strings.HasSuffix),
	"concat":      {usage: "x, ...", run: concatenate},
	"format":      {usage: "layout, x, ...", run: format},
	"substr":      {usage: "text, first, last?", run: substring},
	"replace":     {usage: "text, old, new", run: replace},
	"extract":     {usage: "text, pattern", run: extract},
	"length": {usage: "text", run: func(c call) (Vector, error) {
		return c.generate(Int, func(i int) float64 { return float64(utf8.RuneCountInString(c.args[0].Text(i))) }), nil
	}},
	"number": {usage: "x", run: toNumber},
}

// toNumber gives floats, or whole numbers where floats would round them. A time gives seconds since 1970.
func toNumber(c call) (Vector, error) {
	v := c.args[0].Expand(c.rows)
	switch {
	case v.large():
		return v, nil
	case v.Kind == Time:
		nanoseconds := Vector{Kind: Int, Ints: v.Ints}.floats()
		return c.generate(Float, func(i int) float64 { return nanoseconds[i] / 1e9 }), nil
	case v.Kind != String:
		return Vector{Kind: Float, Floats: v.floats()}, nil
	}
	floats := slices.Repeat([]float64{math.NaN()}, c.rows)
	whole := Vector{Kind: Int, Ints: slices.Repeat([]int64{MissingInt}, c.rows)}
	allWhole := true
	for i, text := range v.Strings {
		text = strings.TrimSpace(text)
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			continue
		}
		floats[i] = x
		whole.Ints[i], err = strconv.ParseInt(text, 10, 64)
		allWhole = allWhole && err == nil
	}
	if allWhole && whole.large() {
		return whole, nil
	}
	return Vector{Kind: Float, Floats: floats}, nil
}

func ofText(f func(string) string) *function {
	return &function{usage: "x", run: func(c call) (Vector, error) {
		return c.generateText(func(i int) string { return f(c.args[0].Text(i)) }), nil
	}}
}

func textTest(f func(text, part string) bool) *function {
	return &function{usage: "text, part", run: func(c call) (Vector, error) {
		return c.generate(Bool, func(i int) float64 { return truth(f(c.args[0].Text(i), c.args[1].Text(i))) }), nil
	}}
}

func concatenate(c call) (Vector, error) {
	return c.generateText(func(i int) string {
		var text strings.Builder
		for _, v := range c.args {
			text.WriteString(v.Text(i))
		}
		return text.String()
	}), nil
}

func substring(c call) (Vector, error) {
	first, err := c.count(1, 1)
	last := math.MaxInt32
	if err == nil && len(c.args) > 2 {
		last, err = c.count(2, 0)
	}
	if err != nil {
		return Vector{}, err
	}
	return c.generateText(func(i int) string {
		runes := []rune(c.args[0].Text(i))
		end := min(last, len(runes))
		return string(runes[min(first-1, end):end])
	}), nil
}

func replace(c call) (v Vector, err error) {
	v = c.generateText(func(i int) string {
		text, old, replacement := c.args[0].Text(i), c.args[1].Text(i), c.args[2].Text(i)
		if strings.Count(text, old)*(len(replacement)-len(old))+len(text) > max(maxTextBytes, len(text)) {
			err = fmt.Errorf("the result is longer than %d bytes", maxTextBytes)
			return ""
		}
		return strings.ReplaceAll(text, old, replacement)
	})
	return v, err
}

// extract returns the first match of a regular expression, or of its last group if it has groups.
func extract(c call) (Vector, error) {
	if c.args[1].Len() != 1 {
		return Vector{}, fmt.Errorf("the pattern must be the same in every row")
	}
	pattern, err := regexp.Compile(c.args[1].Text(0))
	if err != nil {
		return Vector{}, err
	}
	return c.generateText(func(i int) string {
		if match := pattern.FindStringSubmatch(c.args[0].Text(i)); match != nil {
			return match[len(match)-1]
		}
		return ""
	}), nil
}

var placeholder = regexp.MustCompile(`%%|%[-+0 ]?\d{0,2}(\.\d\d?)?s|` + number.VerbPattern)

// format is printf with %d, %f, %e, %g and %s. Its result is missing if a number is.
func format(c call) (v Vector, err error) {
	if c.args[0].Kind != String {
		return Vector{}, fmt.Errorf("the layout comes first, as in format('%%.2f', x)")
	}
	v = c.generateText(func(i int) string {
		next, missing := 1, false
		text := placeholder.ReplaceAllStringFunc(c.args[0].Text(i), func(verb string) string {
			if verb == "%%" {
				return "%"
			}
			next++
			if next > len(c.args) {
				return ""
			}
			arg, letter := c.args[next-1], verb[len(verb)-1]
			if letter == 's' {
				return fmt.Sprintf(verb, arg.Text(i))
			}
			if !arg.Kind.Numeric() {
				err = fmt.Errorf("%s needs a number, found %s", verb, arg.Kind)
				return ""
			}
			missing = missing || arg.Missing(i)
			if arg.Kind == Int {
				return number.Verb(verb).Int(at(arg.Ints, i))
			}
			return number.Verb(verb).Float(at(arg.Floats, i))
		})
		if next != len(c.args) {
			err = fmt.Errorf("the layout has %d places for %d values", next-1, len(c.args)-1)
		}
		if missing {
			return ""
		}
		return text
	})
	return v, err
}
