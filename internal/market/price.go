// Package market holds what every stage that handles ticks must agree on:
// exact prices, times of day, trading sessions and the calendars that make them.
//
// An instant is an int64 of nanoseconds since the Unix epoch. A date is an
// int32 of days since 1970-01-01.
package market

import "math"

// UnitsPerOne is the number of price units in one dollar, euro or yen.
const UnitsPerOne = 1e9

// MaxPrice is the largest price for which the sum of two Units fits an int64.
const MaxPrice = 4e9

// exactWhole is the size up to which a float holds every whole number.
const exactWhole = 1 << 53

// Units returns a price in whole units of 1e-9, in which sums, differences and
// comparisons are exact. The price must be a number within MaxPrice of zero.
// A user's prices may be finer than that, and need a Grid.
func Units(price float64) int64 {
	if price >= 0 && price < 1e6 {
		return int64(float64(price*UnitsPerOne) + 0.5)
	}
	return wideUnits(price)
}

// wideUnits serves prices so large that a float does not resolve 1e-9. It keeps
// 15 significant digits, all that a float is sure to hold of a decimal.
func wideUnits(price float64) int64 {
	if price < 0 {
		return -Units(-price)
	}
	step := int64(10)
	for limit := 1e7; price >= limit && step < UnitsPerOne; limit *= 10 {
		step *= 10
	}
	return int64(math.Round(price*float64(UnitsPerOne/step))) * step
}

// Price returns the float nearest to a number of units.
func Price(units int64) float64 {
	scale := UnitsPerOne
	for (units > exactWhole || units < -exactWhole) && units%10 == 0 {
		units /= 10
		scale /= 10
	}
	return float64(units) / scale
}

// Mid returns the float nearest to the exact midpoint of two prices, so equal
// midpoints are equal floats. It is NaN if either price is.
func Mid(bid, ask float64) float64 {
	if math.IsNaN(bid) || math.IsNaN(ask) {
		return math.NaN()
	}
	g := gridOfPair(bid, ask)
	return g.Price(g.Units(bid)+g.Units(ask)) / 2
}

// Spread returns the float nearest to ask - bid. It is NaN if either price is.
func Spread(bid, ask float64) float64 {
	if math.IsNaN(bid) || math.IsNaN(ask) {
		return math.NaN()
	}
	g := gridOfPair(bid, ask)
	return g.Price(g.Units(ask) - g.Units(bid))
}

func gridOfPair(a, b float64) Grid {
	if b >= 1 { // the usual case, at little cost
		return Grid{}
	}
	return GridFor(max(math.Abs(a), math.Abs(b)))
}

// Snap returns the multiple of tick nearest to a positive price. Halves go up.
func Snap(price, tick float64) float64 {
	g := gridOfPair(tick, price)
	step := max(g.Units(tick), 1)
	return g.Price((g.Units(price) + step/2) / step * step)
}
