package ticktable

import "math"

// Decimal counts quantities in whole units of a power of ten, so that sums and
// comparisons of decimal fractions are exact. It is the number of units in one.
type Decimal float64

// DecimalFor returns the finest Decimal in which quantities up to the largest have
// at most 15 digits, all that a float is sure to hold. Its unit is at most one.
func DecimalFor(largest float64) Decimal {
	if !(largest > 0 && largest < 1e15) {
		return 1
	}
	digitsBeforePoint := int(math.Floor(math.Log10(largest))) + 1
	return Decimal(math.Pow10(min(15-digitsBeforePoint, 300)))
}

// Units returns the whole number of units nearest to a quantity.
func (d Decimal) Units(quantity float64) float64 { return math.Round(quantity * float64(d)) }

// Quantity undoes Units.
func (d Decimal) Quantity(units float64) float64 { return units / float64(d) }

// Sum adds up the sizes that are positive, in units. A missing size counts as none.
func (d Decimal) Sum(sizes []float64) (units float64) {
	for _, size := range sizes {
		if size > 0 {
			units += d.Units(size)
		}
	}
	return units
}

// Volume adds up the sizes that are positive, so that ten of 0.1 make exactly 1.
func Volume(sizes []float64) float64 {
	rough := 0.0
	for _, size := range sizes {
		if size > 0 {
			rough += size
		}
	}
	if rough == math.Trunc(rough) {
		return rough
	}
	decimal := DecimalFor(rough)
	return decimal.Quantity(decimal.Sum(sizes))
}
