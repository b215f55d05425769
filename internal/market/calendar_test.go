package market

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

const shanghaiFutures = "21:00-02:30, 09:00-10:15, 10:30-11:30, 13:30-15:00"

// edgesOf writes a session's stretches on the wall clock.
func edgesOf(s Session, zone *time.Location) []string {
	var edges []string
	for _, stretch := range s.Stretches() {
		for _, at := range []int64{stretch.From, stretch.To} {
			edges = append(edges, time.Unix(0, at).In(zone).Format("Mon 15:04"))
		}
	}
	return edges
}

func TestANightBelongsToTheNextTradingDay(t *testing.T) {
	monday := DateOf(2024, 3, 11)
	c := Calendar{Zone: zone(t, "Asia/Shanghai"), Hours: hours(t, shanghaiFutures), FridayNight: true}
	s := c.Session(monday)
	want := []string{"Fri 21:00", "Sat 02:30", "Mon 09:00", "Mon 10:15", "Mon 10:30", "Mon 11:30", "Mon 13:30", "Mon 15:00"}
	if got := edgesOf(s, c.Zone); !slices.Equal(got, want) || s.Length() != 9.25*3600 || s.Validate() != nil {
		t.Errorf("Monday trades %v for %v s: %v", got, s.Length(), s.Validate())
	}
	for text, date := range map[string]int32{"08T15:00": monday - 3, "08T20:59": monday, "09T02:30": monday, "10T12:00": monday, "11T15:00": monday, "11T21:00": monday + 1} {
		if got := c.Date(instant(t, "2024-03-"+text+":00+08:00")); got != date {
			t.Errorf("%s counts towards %v, want %v", text, Date(got), Date(date))
		}
	}
	grains := Calendar{Zone: zone(t, "America/Chicago"), Hours: hours(t, "19:00-07:45,08:30-13:20")}
	if got := edgesOf(grains.Session(monday), grains.Zone); !slices.Equal(got, []string{"Sun 19:00", "Mon 07:45", "Mon 08:30", "Mon 13:20"}) {
		t.Errorf("Chicago trades %v", got)
	}
}

func TestEveryNightHasTheSameTimesOfDay(t *testing.T) {
	for _, name := range []string{"Asia/Shanghai", "Europe/Berlin"} { // Berlin's clocks change on this weekend
		c := Calendar{Zone: zone(t, name), Hours: hours(t, shanghaiFutures), FridayNight: true}
		for _, date := range []int32{DateOf(2024, 4, 1), DateOf(2024, 4, 2)} {
			s := c.Session(date)
			dial := s.Dial(c.Zone)
			var got []float64
			for _, stretch := range s.Stretches() {
				for _, at := range []int64{stretch.From, stretch.To} {
					got = append(got, dial.Read(at)/3600)
					if dial.Instant(dial.Read(at)) != at {
						t.Errorf("%s: Instant does not undo Read at %v", name, got)
					}
				}
			}
			if !slices.Equal(got, []float64{-3, 2.5, 9, 10.25, 10.5, 11.5, 13.5, 15}) {
				t.Errorf("%s on %v: %v", name, Date(date), got)
			}
		}
	}
}

func TestHoursChangeOnADate(t *testing.T) {
	change := DateOf(2024, 11, 5)
	c := Calendar{Zone: zone(t, "Asia/Tokyo"), Hours: hours(t, "09:00-11:30,12:30-15:00"), Changes: []Change{{change, hours(t, "09:00-11:30,12:30-15:30")}}}
	if before, after := c.Session(change-1).Length(), c.Session(change).Length(); before != 5*3600 || after != 5.5*3600 {
		t.Errorf("the days last %v and %v s", before, after)
	}
}

func TestStretchesMustBeInOrder(t *testing.T) {
	for _, text := range []string{"09:30-11:30,15:30-15:00", "09:00-12:00,11:00-15:00", "09:00-12:00,12:00-15:00", "09:00-09:00,10:00-11:00", "09:00", ""} {
		var h Hours
		if err := h.UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q was read as %v", text, h)
		}
	}
}

// The plain twin of Instant walks the minutes until the wall clock has reached the time.
func TestInstantIsTheFirstMomentThatShowsATime(t *testing.T) {
	days := map[string][]string{
		"America/Sao_Paulo": {"2017-10-15", "2018-02-17", "2018-02-18"},
		"America/Havana":    {"2023-03-12", "2023-11-05"},
		"Asia/Beirut":       {"2024-03-31", "2024-10-26", "2024-10-27"},
		"Africa/Cairo":      {"2024-04-26", "2024-10-31", "2024-11-01"},
		"Asia/Amman":        {"2021-10-29"},
		"America/St_Johns":  {"2006-04-02", "2006-10-29"},
		"Pacific/Apia":      {"2011-12-30", "2011-12-31"},
		NewYork:             {"2024-03-10", "2024-11-03", "2040-12-31", "2041-01-01"},
	}
	for name, dates := range days {
		z := zone(t, name)
		for _, text := range dates {
			date := int32(instant(t, text+"T00:00:00Z") / Day)
			for clock := Clock(0); clock <= Day; clock += 30 * Minute {
				wall := int64(date)*Day + int64(clock)
				want := wall - 15*Hour
				for {
					_, offset := time.Unix(0, want).In(z).Zone()
					if want+int64(offset)*Second >= wall {
						break
					}
					want += Minute
				}
				if got := Instant(z, date, clock); got != want {
					t.Errorf("%s %s %v: got %v, want %v", name, text, clock, time.Unix(0, got).In(z), time.Unix(0, want).In(z))
				}
			}
		}
	}
}

func TestEveryOpenInstantBelongsToItsOwnDate(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	zones := []string{"America/Sao_Paulo", "America/Havana", "Asia/Beirut", "Africa/Cairo", NewYork, "UTC"}
	texts := []string{"always", "17:00-17:00", "18:00-17:00", "09:30-16:00", shanghaiFutures, "00:00-02:00,09:00-23:00"}
	first := DateOf(2014, 1, 1)
	for range 40 {
		c := Calendar{Zone: zone(t, zones[r.IntN(len(zones))]), Hours: hours(t, texts[r.IntN(len(texts))]), FridayNight: r.IntN(2) == 0}
		c.Changes = []Change{{first + r.Int32N(365), hours(t, texts[r.IntN(len(texts))])}}
		for date := first; date < first+365; date++ {
			if c.DayStart(date) == c.DayStart(date+1) {
				continue // a weekend
			}
			s := c.Session(date)
			if err := s.Validate(); err != nil {
				t.Fatalf("%v: %v", c, err)
			}
			for _, stretch := range s.Stretches() {
				for _, at := range []int64{stretch.From, stretch.To - 1, stretch.To} {
					if s.Contains(at) && c.Date(at) != date {
						t.Fatalf("%v: %v is open on %v and counts towards %v", c, time.Unix(0, at).In(c.Zone), Date(date), Date(c.Date(at)))
					}
				}
				if s.Time(s.Clock(stretch.To)) != stretch.To {
					t.Fatalf("%v: Time does not undo Clock on %v", c, Date(date))
				}
			}
		}
	}
}
