package market

import (
	"fmt"
	"math"
	"strconv"
)

// Grid is a unit of price that suits prices of a certain size: 1e-9 for prices of
// 1 or more, and for smaller ones the power of ten that keeps ten significant
// digits. In whole units, sums, differences and comparisons are exact.
// The zero value has the unit 1e-9.
type Grid struct {
	finer int // decimals beyond the ninth
}

// GridFor returns the grid for prices near a positive one.
func GridFor(price float64) Grid {
	const finest = 290 // within the range of a float
	var g Grid
	for price > 0 && g.finer < finest && price*math.Pow10(g.finer) < 1 {
		g.finer++
	}
	return g
}

// Units returns a price in whole units. A price too large for the grid, which is
// over 4e8 times those that it suits, gives the largest number of units.
func (g Grid) Units(price float64) int64 {
	if g.finer == 0 {
		return Units(price)
	}
	return Units(min(price*math.Pow10(g.finer), MaxPrice))
}

// Price returns the float nearest to a number of units.
func (g Grid) Price(units int64) float64 {
	const exactPowers = 22 // of ten, in a float
	decimals := 9 + g.finer
	switch {
	case g.finer == 0:
		return Price(units)
	case decimals <= exactPowers && max(units, -units) <= exactWhole:
		return float64(units) / math.Pow10(decimals)
	}
	price, _ := strconv.ParseFloat(fmt.Sprintf("%de-%d", units, decimals), 64) // always a number
	return price
}
