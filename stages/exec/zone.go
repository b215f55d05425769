package exec

import (
	"fmt"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const utc = "UTC"

// zones lists the zone of the inputs' time column of a name, or else those of all their times.
func (in inputColumns) zones(name string) (zones []string) {
	if c := in.find(name); c != nil && c.Kind() == table.Time {
		return []string{c.Zone()}
	}
	for _, c := range in {
		if c.Kind() == table.Time && !slices.Contains(zones, c.Zone()) {
			zones = append(zones, c.Zone())
		}
	}
	return zones
}

// restoreZone gives times the declared zone, or one other than UTC that an Arrow file
// states, or else the inputs'. An offset in a CSV file fixes the moment but names no zone.
func (r *reading) restoreZone(c *table.Column) (*table.Column, error) {
	stamp, seen := r.head.stamps[c.Name()]
	zones := r.given.zones(c.Name())
	zone := r.Zone
	switch {
	case zone != "":
	case !isUTC(c.Zone()):
		return c, nil
	case len(zones) == 1:
		zone = zones[0]
	default:
		if len(zones) > 1 || stamp.Offset != 0 {
			r.warn("the times of the column %q have no zone, so their days and hours are those of UTC; set zone under outputs", c.Name())
		}
		return c, nil
	}
	asUTC := table.TimeColumn(c.Name(), c.Ints(), zone)
	if !seen || stamp.HasOffset || isUTC(zone) {
		return asUTC, nil
	}
	return r.placeClocks(asUTC)
}

func isUTC(zone string) bool {
	return zone == "" || zone == utc || zone == "Etc/UTC" || zone == "+00:00"
}

// placeClocks decides whether times that were written with no offset are on the clock of their zone or on that of UTC.
// Scripts write both. A declared zone settles it; otherwise the reading wins that gives more of the inputs' times.
func (r *reading) placeClocks(asUTC *table.Column) (*table.Column, error) {
	asLocal, err := onLocalClock(asUTC)
	if r.Zone != "" {
		return asLocal, err
	}
	moments := map[int64]bool{}
	for _, c := range r.given {
		if c.Kind() == table.Time {
			for _, moment := range c.Ints() {
				moments[moment/market.Second] = true // R drops the fractions
			}
		}
	}
	chosen := asUTC
	clock := utc
	strangers := countStrangers(asUTC, moments)
	tie := false
	if err == nil {
		local := countStrangers(asLocal, moments)
		tie = local == strangers
		if local <= strangers {
			chosen = asLocal
			clock = asLocal.Zone()
			strangers = local
		}
	}
	if strangers > 0 || (tie && !slices.Equal(asLocal.Ints(), asUTC.Ints())) {
		r.warn("the script wrote the column %q with no offset, and it is read on the clock of %s; write offsets, or set zone under outputs", asUTC.Name(), clock)
	}
	return chosen, nil
}

// countStrangers counts the times whose second is not among the moments.
func countStrangers(c *table.Column, moments map[int64]bool) (count int) {
	for _, moment := range c.Ints() {
		if moment != table.MissingInt && !moments[moment/market.Second] {
			count++
		}
	}
	return count
}

// onLocalClock takes a column's values for readings of its zone's wall clock.
func onLocalClock(c *table.Column) (*table.Column, error) {
	local := cells.Local{Zone: c.Location()}
	moments := slices.Clone(c.Ints())
	for row, wall := range moments {
		if wall == table.MissingInt {
			continue
		}
		moment, exists := local.Instant(wall)
		if !exists {
			return nil, fmt.Errorf("column %q: the clocks of %s skip %s", c.Name(), c.Zone(), time.Unix(0, wall).UTC().Format(time.DateTime))
		}
		moments[row] = moment
	}
	return table.TimeColumn(c.Name(), moments, c.Zone()), nil
}
