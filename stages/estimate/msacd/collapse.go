package msacd

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// collapsedShare is the part of a regime's durations that must be one value for it to count as collapsed.
const collapsedShare = 0.8

// tiedRows lists the rows of each value that occurs more than once.
func tiedRows(x []float64) [][]int {
	var groups [][]int
	places := map[float64]int{}
	for row, value := range x {
		place, seen := places[value]
		if !seen {
			place, places[value], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], row)
	}
	return slices.DeleteFunc(groups, func(rows []int) bool { return len(rows) < 2 })
}

// collapsed lists the regimes that describe the clock's rounding and not the market: those whose
// sharpness is on its bound, and those whose smoothed probability lies mostly on one tied value.
func (c climber) collapsed(theta []float64) (regimes []int) {
	c.unpack(c.regimes, theta)
	c.run()
	c.smooth()
	for j := range c.tracks {
		weight, heaviest := c.tracks[j].weight, 0.0
		for _, rows := range c.ties {
			mass := 0.0
			for _, row := range rows {
				mass += weight[row]
			}
			heaviest = max(heaviest, mass)
		}
		if c.shapeSize > 0 && theta[c.shapesAt(j)] >= c.MaxSharpness || heaviest > collapsedShare*vecmath.Sum(weight) {
			regimes = append(regimes, j)
		}
	}
	return regimes
}
