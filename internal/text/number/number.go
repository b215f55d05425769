// Package number writes numbers in the printf formats that users give, in tables and in expressions.
package number

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

// VerbPattern is a regular expression, with no groups, for one verb such as %.3f or %,d.
const VerbPattern = `%(?:[- ]|[+,]*)\d{0,3}(?:\.\d\d?)?[dfeg]`

// A Verb is text that matches [VerbPattern]. Beyond printf's flags, "," groups thousands,
// and "#" keeps the trailing zeros of %g.
type Verb string

func (v Verb) letter() byte { return v[len(v)-1] }

// Float writes x. The verb %d rounds it.
func (v Verb) Float(x float64) string {
	if v.letter() == 'd' {
		return write(v.flags()+".0f", x)
	}
	return write(string(v), x)
}

// Int writes n with all its digits under %d and %f, also where a float would round it.
func (v Verb) Int(n int64) string {
	switch v.letter() {
	case 'd':
		return write(v.flags()+"d", n)
	case 'f':
		return write(string(v), new(big.Float).SetInt64(n))
	}
	return v.Float(float64(n))
}

// flags returns the verb up to its precision.
func (v Verb) flags() string {
	flags, _, _ := strings.Cut(string(v[:len(v)-1]), ".")
	return flags
}

func write[T float64 | int64 | *big.Float](verb string, x T) string {
	text := fmt.Sprintf(strings.ReplaceAll(verb, ",", ""), x)
	if !strings.Contains(verb, ",") {
		return text
	}
	whole := digits.FindStringIndex(text)
	if whole == nil { // infinite
		return text
	}
	for i := whole[1] - 3; i > whole[0]; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

var digits = regexp.MustCompile(`\d+`)
