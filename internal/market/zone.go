package market

import (
	"fmt"
	"math"
	"time"
	_ "time/tzdata" // zones must work on a machine that has no zone files

	"github.com/tickpaper/tickpaper/internal/text/date"
)

// NewYork is the name of the zone of the US exchanges.
const NewYork = "America/New_York"

// LoadZone returns an IANA zone such as "Europe/London", or a fixed offset such
// as "-05:00". The empty name is UTC. "Local" is refused, because results must
// not depend on the machine.
func LoadZone(name string) (*time.Location, error) {
	if at, err := time.Parse("-07:00", name); err == nil {
		_, offset := at.Zone()
		return time.FixedZone(name, offset), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		return nil, fmt.Errorf("unknown time zone %q: use an IANA name such as America/New_York, or UTC", name)
	}
	return zone, nil
}

// Instant returns the first moment at which a zone's wall clock shows a time on a
// date, or a later one. Of a time that the clocks repeat it gives the first showing,
// and of one that they skip the moment of the jump. With the clock 0 it is therefore
// the start of the date in every zone, which time.Date is not where midnight is skipped.
func Instant(zone *time.Location, day int32, clock Clock) int64 {
	return date.FirstAt(civil(day).Add(time.Duration(clock)), zone).UnixNano()
}

// Wall reads instants on a zone's wall clock. It remembers the last offset from
// UTC, so a column of nearby instants costs a comparison each.
type Wall struct {
	zone             *time.Location
	from, to, offset int64
}

// NewWall returns the wall clock of a zone.
func NewWall(zone *time.Location) *Wall { return &Wall{zone: zone} }

// Read returns the local date and time of day of an instant.
func (w *Wall) Read(instant int64) (int32, Clock) {
	if instant < w.from || instant >= w.to {
		w.seek(instant)
	}
	local := instant + w.offset
	day, clock := local/Day, local%Day
	if clock < 0 {
		day--
		clock += Day
	}
	return int32(day), Clock(clock)
}

func (w *Wall) seek(instant int64) {
	at := time.Unix(0, instant).In(w.zone)
	_, offset := at.Zone()
	w.offset = int64(offset) * Second
	w.from, w.to = math.MinInt64, math.MaxInt64
	from, to := at.ZoneBounds()
	if !from.IsZero() && from.Year() > 1678 {
		w.from = from.UnixNano()
	}
	if !to.IsZero() && to.Year() < 2262 {
		w.to = to.UnixNano()
	}
}
