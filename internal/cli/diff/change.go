package diff

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A change is a cell that differs. One of its sides may be empty.
type change struct {
	Cell     string
	old, new cell
}

// standardError matches the names of standard errors, rescaled or not, and no other thing in parentheses.
var standardError = regexp.MustCompile(`^([\d.e]+ ?\* ?)?(\w+_)?(mc)?se(_\w+)?( ?[*/] ?[\d.e]+)?$`)

// same compares as text, or as numbers within a relative tolerance.
func same(old, now string, tolerance float64) bool {
	a, b := number(old), number(now)
	return old == now || tolerance > 0 && !math.IsInf(a-b, 0) && math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b))
}

// fields lists the cell's name and two sides for each of its value, parentheses and mark that differs.
func (c change) fields(tolerance float64) (fields [][]string) {
	if !same(c.old.value, c.new.value, tolerance) {
		fields = append(fields, []string{c.Cell, c.old.value, c.new.value})
	}
	if !same(c.old.se, c.new.se, tolerance) {
		fields = append(fields, []string{c.Cell + ";" + cmp.Or(c.new.seName, c.old.seName), c.old.se, c.new.se})
	}
	if c.old.mark != c.new.mark {
		fields = append(fields, []string{c.Cell + ";" + cmp.Or(c.new.markName, c.old.markName), c.old.mark, c.new.mark})
	}
	return fields
}

func (c change) difference() float64 { return number(c.new.value) - number(c.old.value) }

// inErrors is the change over the old standard error, or NaN if there is none.
func (c change) inErrors() float64 {
	if se := number(c.old.se); se > 0 && standardError.MatchString(c.old.seName) {
		return c.difference() / se
	}
	return math.NaN()
}

// relative is the change over the size of the old value, or NaN if that is zero or no number.
func (c change) relative() float64 {
	if old := number(c.old.value); old != 0 {
		return c.difference() / math.Abs(old)
	}
	return math.NaN()
}

// size orders changes. It is in standard errors; without one, a tenth of the old value counts as one.
// So does a cell that appears or goes. One that leaves zero or holds other text counts as a change of all its value.
func (c change) size() float64 {
	const errorsPerValue = 10
	switch {
	case c.old.value == c.new.value:
		return 0
	case c.old.value == "" || c.new.value == "":
		return 1
	case !math.IsNaN(c.inErrors()):
		return math.Abs(c.inErrors())
	case !math.IsNaN(c.relative()):
		return errorsPerValue * math.Abs(c.relative())
	}
	return errorsPerValue
}

func largestFirst(a, b change) int { return cmp.Compare(b.size(), a.size()) }

// Percent words the relative change.
func (c change) Percent() string { return signed(100*c.relative(), "%") }

// Errors words the change in standard errors.
func (c change) Errors() string { return signed(c.inErrors(), "") }

func signed(x float64, unit string) string {
	switch {
	case math.IsNaN(x) || x == 0:
		return ""
	case math.Abs(x) < 0.01 || math.Abs(x) >= 1e6:
		return fmt.Sprintf("%+.0e%s", x, unit)
	}
	return fmt.Sprintf("%+.2f%s", x, unit)
}

// Flips names what a reader would conclude otherwise: the sign, the stars or the verdict.
func (c change) Flips() string {
	if c.old.value == "" || c.new.value == "" {
		return ""
	}
	var flips []string
	if a, b := number(c.old.value), number(c.new.value); a < 0 && b > 0 || a > 0 && b < 0 {
		flips = append(flips, "sign")
	}
	if c.old.mark != c.new.mark {
		name := cmp.Or(c.new.markName, c.old.markName)
		flips = append(flips, fmt.Sprintf("%s: %s -> %s", name, cmp.Or(c.old.mark, "none"), cmp.Or(c.new.mark, "none")))
	}
	return strings.Join(flips, "; ")
}

// Old words the cell as it was.
func (c change) Old() string { return c.old.beside(c.new) }

// New words the cell as it is.
func (c change) New() string { return c.new.beside(c.old) }

// beside words a cell with enough digits to tell it from another.
func (c cell) beside(other cell) string {
	text := cmp.Or(rounded(c.value, other.value, 5), "(none)")
	if c.markName == "stars" {
		text += c.mark
	}
	if c.se == "" {
		return text
	}
	rival := c.se
	if c.value == other.value {
		rival = other.se
	}
	return text + " (" + rounded(c.se, rival, 3) + ")"
}

// rounded keeps at least some digits of a fraction, and more until it differs from another. Other text stays as it is.
func rounded(text, other string, digits int) string {
	x, y := number(text), number(other)
	if math.IsNaN(x) || !strings.Contains(text, ".") {
		return text
	}
	if size := math.Abs(x); size >= 1 && size < 1e15 {
		digits = max(digits, int(math.Log10(size))+2)
	}
	for x != y && digits < 17 && strconv.FormatFloat(x, 'g', digits, 64) == strconv.FormatFloat(y, 'g', digits, 64) {
		digits++
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}
