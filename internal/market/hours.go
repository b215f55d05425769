package market

import (
	"fmt"
	"slices"
	"strings"
)

// Hours is a market's daily hours on the wall clock, as a parameter: "09:30-16:00",
// with breaks "09:00-10:15,10:30-11:30,13:30-15:00", or "always". Hours that pass
// midnight, such as "18:00-17:00" or "21:00-02:30,09:00-15:00", open on the evening
// before their date. The zero value is "auto".
type Hours struct {
	// edges are the start and end of each stretch of trading, in ascending order.
	// They count from the midnight before the open, so they may exceed a day.
	edges []Clock
}

// NewHours returns the hours with the given start and end of each stretch of
// trading. Two equal times alone make a market that never closes.
func NewHours(edges ...Clock) (Hours, error) {
	if len(edges) == 0 || len(edges)%2 != 0 {
		return Hours{}, fmt.Errorf("hours need a start and an end for each stretch of trading, and got %d times", len(edges))
	}
	open := edges[0] % Day
	h := Hours{edges: []Clock{open}}
	for _, clock := range edges[1:] {
		edge := open + untilNext(open, clock)
		if edge <= h.edges[len(h.edges)-1] {
			return Hours{}, fmt.Errorf("the time %v does not lie within the hours %v to %v, after the times before it; write the stretches in the order in which they are traded",
				clock, open, edges[len(edges)-1])
		}
		h.edges = append(h.edges, edge)
	}
	return h, nil
}

// Daily returns hours without a break.
func Daily(open, end Clock) Hours {
	open %= Day
	return Hours{edges: []Clock{open, open + untilNext(open, end)}}
}

// Always returns the hours of a market whose days run from midnight to midnight.
func Always() Hours { return Daily(0, Day) }

// untilNext returns the time from one reading of a clock to the next time that it
// shows another. That is a whole day if they are equal.
func untilNext(from, to Clock) Clock { return ((to-from-1)%Day+Day)%Day + 1 }

// Given reports whether the hours are anything but "auto". The other methods but
// Equal and String need hours that are given.
func (h Hours) Given() bool { return h.edges != nil }

// Equal reports whether two hours are the same.
func (h Hours) Equal(other Hours) bool { return slices.Equal(h.edges, other.edges) }

// Open returns the time at which the day's trading starts.
func (h Hours) Open() Clock { return h.edges[0] }

// Close returns the time at which the day's trading ends. Midnight is 24:00.
func (h Hours) Close() Clock { return untilNext(0, h.end()) }

func (h Hours) end() Clock { return h.edges[len(h.edges)-1] }

// Overnight reports whether sessions open on the day before their date.
func (h Hours) Overnight() bool { return h.end() > Day }

// NeverClose reports whether each day opens as the one before closes.
func (h Hours) NeverClose() bool { return h.end()-h.Open() == Day }

// nightStretches returns how many stretches make the night session: those before
// the longest break, if they begin on the evening before the date and the rest on the date.
func (h Hours) nightStretches() int {
	stretches, longest := 0, Clock(0)
	for i := 2; i < len(h.edges); i += 2 {
		pause := h.edges[i] - h.edges[i-1]
		if pause > longest {
			stretches, longest = i/2, pause
		}
	}
	if h.edges[2*stretches] < Day {
		return 0
	}
	return stretches
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hours) UnmarshalText(text []byte) error {
	switch strings.TrimSpace(string(text)) {
	case "auto":
		*h = Hours{}
		return nil
	case "always":
		*h = Always()
		return nil
	}
	var edges []Clock
	for stretch := range strings.SplitSeq(string(text), ",") {
		from, to, _ := strings.Cut(stretch, "-")
		for _, word := range []string{from, to} {
			var edge Clock
			if err := edge.UnmarshalText([]byte(word)); err != nil {
				return fmt.Errorf(`%q is not a market's hours: write auto, always, "09:30-16:00" or "09:30-11:30,13:00-15:00"`, text)
			}
			edges = append(edges, edge)
		}
	}
	hours, err := NewHours(edges...)
	*h = hours
	return err
}

// MarshalText implements encoding.TextMarshaler.
func (h Hours) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

func (h Hours) String() string {
	switch {
	case !h.Given():
		return "auto"
	case h.Equal(Always()):
		return "always"
	}
	return h.join("-", ",")
}

// join writes the stretches with the given words within and between them.
func (h Hours) join(within, between string) string {
	var stretches []string
	for edges := range slices.Chunk(h.edges, 2) {
		stretches = append(stretches, fmt.Sprint(edges[0]%Day, within, untilNext(0, edges[1])))
	}
	return strings.Join(stretches, between)
}
