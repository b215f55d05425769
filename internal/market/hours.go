package market

import (
	"fmt"
	"strings"
	"time"
)

// Hours is a market's daily hours as a parameter: "09:30-16:00", with a lunch
// break "09:30-11:30,13:00-15:00", or "always". The zero value is "auto".
type Hours struct {
	given                             bool
	open, close, breakStart, breakEnd Clock
}

// Given reports whether the hours are anything but "auto".
func (h Hours) Given() bool { return h.given }

// Calendar returns the hours in a zone, without half days.
func (h Hours) Calendar(zone *time.Location) Calendar {
	return Calendar{Zone: zone, Open: h.open, Close: h.close, BreakStart: h.breakStart, BreakEnd: h.breakEnd}
}

// Hours returns the calendar's ordinary hours.
func (c Calendar) Hours() Hours { return Hours{true, c.Open, c.Close, c.BreakStart, c.BreakEnd} }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hours) UnmarshalText(text []byte) error {
	switch strings.TrimSpace(string(text)) {
	case "auto":
		*h = Hours{}
		return nil
	case "always":
		*h = Hours{given: true, close: Day}
		return nil
	}
	wrong := fmt.Errorf(`%q is not a market's hours: write auto, always, "09:30-16:00" or "09:30-11:30,13:00-15:00"`, text)
	var clocks []Clock
	for stretch := range strings.SplitSeq(string(text), ",") {
		from, to, _ := strings.Cut(stretch, "-")
		var start, end Clock
		if start.UnmarshalText([]byte(from)) != nil || end.UnmarshalText([]byte(to)) != nil {
			return wrong
		}
		clocks = append(clocks, start%Day, end)
	}
	*h = Hours{given: true, open: clocks[0], close: clocks[len(clocks)-1]}
	if len(clocks) > 4 {
		return wrong
	} else if len(clocks) == 4 {
		h.breakStart, h.breakEnd = clocks[1], clocks[2]
	}
	return h.Calendar(time.UTC).Validate()
}

// MarshalText implements encoding.TextMarshaler.
func (h Hours) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

func (h Hours) String() string {
	switch {
	case !h.given:
		return "auto"
	case h.breakStart != h.breakEnd:
		return fmt.Sprintf("%v-%v,%v-%v", h.open, h.breakStart, h.breakEnd, h.close)
	case h.open == 0 && h.close == Day:
		return "always"
	}
	return fmt.Sprintf("%v-%v", h.open, h.close)
}
