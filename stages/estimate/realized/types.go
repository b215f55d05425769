package realized

import "github.com/tickpaper/tickpaper/internal/market/intraday"

type (
	// Day is one trading day of one asset, with at least one tick. Its field Clock holds
	// the ticks' trading seconds since the open, which must not decrease; LogPrice
	// their log prices; and Length the trading seconds from the open to the close.
	// Start is 0, or on a day that opens late the trading seconds that it misses.
	Day = intraday.Day
	// Series is a slice of Day, in order.
	Series = intraday.Series
	// Grid is a sample of a Series: for each day, an []int32 of positions among its ticks.
	Grid = intraday.Grid
	// BusinessClock is the time transformation of section 2, on which variance accrues evenly.
	BusinessClock = intraday.BusinessClock
)

// NewBusinessClock estimates business time as in appendix A.2, from tripower terms of
// returns about returnSeconds long, summed about every groupSeconds. The paper has 60 and 600.
func NewBusinessClock(s Series, returnSeconds, groupSeconds float64) (*BusinessClock, error) {
	return intraday.NewBusinessClock(s, returnSeconds, groupSeconds)
}
