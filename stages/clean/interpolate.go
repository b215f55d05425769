package clean

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
)

// interpolate gives row i of the N within second s the time s + (2i - 1)/(2N), as
// Holden and Jacobsen do for monthly TAQ.
func (c *cleaner) interpolate(s *sheet) string {
	if slices.Contains(c.FineStamps, s.data) {
		return "stamps are finer than seconds"
	}
	spread := slices.Clone(s.time)
	for _, d := range s.days {
		for rest := d.rows; len(rest) > 0; {
			n := s.sameStamp(&d, rest)
			for i, row := range rest[:n] {
				spread[row] += int64(2*i+1) * market.Second / int64(2*n)
			}
			rest = rest[n:]
		}
	}
	s.time = spread
	return ""
}
