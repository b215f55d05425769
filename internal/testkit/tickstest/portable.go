package tickstest

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
)

// Portable is ten simulated days that any language can draw again, so that tests can hold values
// computed elsewhere. Its uniforms are Park and Miller's, with multiplier 48271 and seed 1. Trades
// come at whole seconds, about ten apart, and are rounded to a cent. Volatility differs by day
// and falls through each.
func Portable() intraday.Series {
	const modulus = 1<<31 - 1
	state := int64(1)
	uniform := func() float64 {
		state = state * 48271 % modulus
		return float64(state) / modulus
	}
	level := math.Log(60)
	s := make(intraday.Series, 10)
	for d := range s {
		day := intraday.Day{Length: DaySeconds}
		for clock := 0.0; ; {
			wait := math.Ceil(-10 * math.Log(uniform()))
			clock += wait
			if clock > DaySeconds {
				break
			}
			radius := math.Sqrt(-2 * math.Log(uniform()))
			normal := radius * math.Cos(2*math.Pi*uniform())
			volatility := 0.02 * (1 + 0.4*math.Sin(float64(d))) * (1.3 - 0.6*clock/DaySeconds)
			level += normal * volatility * math.Sqrt(wait/DaySeconds)
			day.Clock = append(day.Clock, clock)
			day.LogPrice = append(day.LogPrice, math.Log(math.Round(100*math.Exp(level))/100))
		}
		s[d] = day
	}
	return s
}
