package number

import (
	"math"
	"testing"
)

func TestVerbs(t *testing.T) {
	for got, want := range map[string]string{
		Verb("%,.1f").Float(-1234567.89): "-1,234,567.9", Verb("%d").Float(12.6): "13", Verb("%+.1e").Float(1234): "+1.2e+03",
		Verb("%02d").Int(3): "03", Verb("%,d").Int(1<<53 + 1): "9,007,199,254,740,993", Verb("%.1f").Int(1<<53 + 1): "9007199254740993.0",
		Verb("%,d").Int(-123): "-123", Verb("%,d").Float(math.Inf(1)): "+Inf", Verb("%5.1f").Int(0): "  0.0",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
