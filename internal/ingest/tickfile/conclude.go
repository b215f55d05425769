package tickfile

import (
	"cmp"
	"fmt"
	"time"
)

// conclude records what the file has shown about its symbols, and what is to be said about it.
func (r *reading) conclude(m *mapping, zone zoning) error {
	source := r.reader.Source
	if r.book != nil {
		if err := r.book.finish(r.parsers[0]); err != nil {
			return err
		}
	}
	for _, kind := range Kinds {
		for code, s := range r.series[kind] {
			if s != nil && s.spans[len(s.spans)-1].file == r.index {
				if err := r.enlist(code, m, zone); err != nil {
					return fmt.Errorf("%s: %w", source.Path, err)
				}
			}
		}
	}
	for _, notice := range m.notices {
		r.remark(remark{Text: notice})
	}
	notices := r.reader.Notices()
	if r.layout.trailer != "" && !r.trailed {
		notices = append(notices, source.Name+" lacks its closing "+r.layout.trailer+" line, so it may be cut short")
	}
	if local := r.parsers[0].timer.local; local.Repeated {
		notices = append(notices, "some stamps fall in the hour that clocks repeat in "+local.Zone.String()+", and were placed by the order of the rows")
	}
	for _, notice := range notices {
		r.remark(remark{Text: notice, Fault: true})
	}
	r.Simulated = r.Simulated || m.Simulated || r.reader.Simulated
	return nil
}

// enlist notes a symbol's zone and bars, on which its files must agree.
func (r *reading) enlist(code int, m *mapping, zone zoning) error {
	s := r.listed[code]
	if s == nil {
		s = &instrument{zoning: zone}
		r.listed[code] = s
	}
	s.hours = cmp.Or(s.hours, m.hours)
	r.remark(remark{Text: cmp.Or(s.notice, zone.notice)})
	switch name := r.symbols.names[code]; {
	case s.notice == "" && zone.notice == "" && s.zone.String() != zone.zone.String():
		return fmt.Errorf("it puts %s in the zone %s, but an earlier file in %s; set zone", name, zone.zone, s.zone)
	case m.kind == Bars && s.barFile != "" && s.barStamp != m.BarStamp:
		return fmt.Errorf("its bars of %s are not known to be stamped as those of %s are; set bar_stamp, or read them apart", name, s.barFile)
	case m.kind == Bars && s.barLength > 0 && m.BarLength > 0 && s.barLength != int64(m.BarLength):
		return fmt.Errorf("its bars of %s last %v, but those of %s %v; set files to read them apart", name, time.Duration(m.BarLength), s.barFile, time.Duration(s.barLength))
	case m.kind == Bars:
		s.barStamp, s.barFile = m.BarStamp, r.reader.Source.Path
		s.lengthGiven = s.lengthGiven || m.given.BarLength > 0
		s.barLength = cmp.Or(s.barLength, int64(m.BarLength))
	}
	if s.notice != "" && zone.notice == "" {
		s.zone = zone.zone
	}
	return nil
}
