package icv

import (
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/stages/estimate/realized"
)

type (
	// Series is one asset's days, each a [realized.Day].
	Series = realized.Series
	// Grid is a sample of a Series.
	Grid = realized.Grid
	// ActivityClock is the time transformation of Tse and Dong (2014), on which trades are evenly spread over the day.
	ActivityClock = intraday.ActivityClock
)

// NewActivityClock pools the trades of all days by the second since the open.
func NewActivityClock(s Series) *ActivityClock { return intraday.NewActivityClock(s) }
