package tickfile

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
)

// zoning is the zone of a file's market.
type zoning struct {
	zone *time.Location
	// notice is empty unless the zone had to be assumed.
	notice string
}

// marketZone settles a file's zone from the settings, the file's type, or the offset of its first stamp.
func marketZone(m *mapping, reader *cells.Reader, t *timer, first cells.Stamp) (zoning, error) {
	declared := ""
	if reader.Types != nil && t.time >= 0 {
		declared = reader.Types[t.time].Zone
	}
	const asWritten = "the market's zone is not stated, so days are counted in %s, as the stamps are written; set zone"
	name, notice := cmp.Or(m.Zone, declared), m.zoneNotice
	written := first.HasOffset && t.counted == nil
	switch {
	case m.Zone != "" || (declared != "" && declared != "UTC"):
	case written && !m.layout.alwaysUTC && !isNewYork(first):
		name = offsetName(first.Offset)
		notice = fmt.Sprintf(asWritten, name)
	case m.namedClock != "":
		name = m.namedClock
		notice = fmt.Sprintf(asWritten, name)
	default:
		name, notice = market.NewYork, "the market's zone is not stated and is taken to be America/New_York; set zone"
	}
	zone, err := market.LoadZone(name)
	if err != nil {
		return zoning{}, fmt.Errorf("%s: %w", reader.Source.Path, err)
	}
	t.local.Zone, t.local.Offset = zone, m.clock
	if m.ClockZone != "" {
		t.local.Offset = nil
		t.local.Zone, err = market.LoadZone(m.ClockZone)
	}
	return zoning{zone, notice}, err
}

// offsetName names the zone that is a fixed number of nanoseconds east of UTC.
func offsetName(offset int64) string {
	if offset == 0 {
		return "UTC"
	}
	return time.Unix(0, 0).In(time.FixedZone("", int(offset/market.Second))).Format("-07:00")
}

func isNewYork(stamp cells.Stamp) bool {
	_, offset := time.Unix(0, stamp.Wall()-stamp.Offset).In(market.NYSE().Zone).Zone()
	return int64(offset)*market.Second == stamp.Offset
}

// provedOrder scans a file for a date that shows the order of day and month.
// It returns the first date that needs one, if any does.
func (d *Data) provedOrder(in input) (cells.Order, *cells.Fault, error) {
	reader, err := in.Open(in.settings.Options)
	if err != nil {
		return 0, nil, err
	}
	defer reader.Close()
	column, doubt := doubtfulDate(reader)
	for doubt != nil {
		b, err := d.next(reader)
		if b == nil {
			return cells.UnknownOrder, doubt, err
		}
		var last []byte
		for row := range b.Len() {
			if cell := b.Cell(row, column); len(last) < 6 || len(cell) < 6 || string(cell[:6]) != string(last[:6]) {
				if proved, _ := cells.OrderOf(cell); proved != cells.UnknownOrder {
					return proved, doubt, nil
				}
				last = cell
			}
		}
	}
	return cells.UnknownOrder, nil, nil
}

// doubtfulDate finds the column whose first cell is a date that ends in its year.
func doubtfulDate(reader *cells.Reader) (int, *cells.Fault) {
	sample := reader.Sample()
	for column := 0; column < reader.Width && sample.Len() > 0; column++ {
		if _, needed := cells.OrderOf(sample.Cell(0, column)); needed {
			return column, &cells.Fault{Source: reader.Source, Line: sample.Lines[0], Column: reader.Label(column), Cause: cells.OrderDoubt(sample.Cell(0, column))}
		}
	}
	return -1, nil
}

// dateOrder takes the order from the settings, the file itself, or else the files beside it.
func (d *Data) dateOrder(m *mapping, reader *cells.Reader, in input) (cells.Order, error) {
	if column, _ := doubtfulDate(reader); m.Order() != cells.UnknownOrder || column < 0 || (column != m.columnOr("date") && column != m.columnOr("time")) {
		return m.Order(), nil
	}
	order, doubt, err := d.provedOrder(in)
	for i := 0; err == nil && order == cells.UnknownOrder && d.order == cells.UnknownOrder; i++ {
		if d.apart {
			return order, errDoubtfulOrder
		}
		if i == len(d.inputs) {
			return order, doubt
		}
		d.order, _, err = d.provedOrder(d.inputs[i])
	}
	return cmp.Or(order, d.order), err
}
