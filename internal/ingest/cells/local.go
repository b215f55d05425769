package cells

import (
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
)

// Local turns readings of a zone's wall clock, in the order of a file, into instants.
type Local struct {
	Zone *time.Location
	// Offset, if set, gives the nanoseconds east of UTC of a clock that is no zone's.
	Offset func(instant int64) int64
	// Repeated tells that a reading fell in the hour that comes twice in autumn.
	Repeated bool
	// Readings from from to to have one offset.
	from, to, offset int64
	// last is the latest instant made from a repeated reading.
	last int64
}

// Instant returns the moment of a reading, given as nanoseconds since 1970 on
// that clock. It fails for a reading that the clock skips in spring, except
// midnight, which stands for the day's first moment. A repeated reading is the
// earlier moment until the file's clock has stepped back.
func (l *Local) Instant(wall int64) (int64, bool) {
	if instant, ok := l.Settled(wall); ok {
		return instant, true
	}
	return l.seek(wall)
}

// Settled is Instant for a reading near the last one, away from any change of the clocks.
func (l *Local) Settled(wall int64) (int64, bool) {
	return wall - l.offset, wall >= l.from && wall < l.to
}

func (l *Local) offsetAt(instant int64) int64 {
	if l.Offset != nil {
		return l.Offset(instant)
	}
	_, seconds := time.Unix(0, instant).In(l.Zone).Zone()
	return int64(seconds) * market.Second
}

func (l *Local) seek(wall int64) (int64, bool) {
	const reach = 2 * market.Day // beyond any offset, and within any season
	before, after := l.offsetAt(wall-reach), l.offsetAt(wall+reach)
	if before == after {
		l.from, l.to, l.offset, l.last = wall-market.Day, wall+market.Day, before, 0
		return wall - before, true
	}
	early, late := wall-before, wall-after
	earlyHolds, lateHolds := l.offsetAt(early) == before, l.offsetAt(late) == after
	if !earlyHolds || !lateHolds {
		l.last = 0
		if earlyHolds || (!lateHolds && wall%market.Day == 0) {
			return early, true
		}
		return late, lateHolds
	}
	l.Repeated, l.from, l.to = true, 0, 0
	if l.last > early+market.Minute && l.last < late+market.Hour {
		early = late
	}
	l.last = early
	return early, true
}
