package market

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"
)

func instant(t *testing.T, text string) int64 {
	t.Helper()
	at, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		t.Fatal(err)
	}
	return at.UnixNano()
}

func zone(t *testing.T, name string) *time.Location {
	t.Helper()
	z, err := LoadZone(name)
	if err != nil {
		t.Fatal(err)
	}
	return z
}

func hours(t *testing.T, text string) Hours {
	t.Helper()
	var h Hours
	if err := h.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return h
}

func TestUnitsAreExactForDecimals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100000 {
		decimals := r.IntN(10)
		scale := int64(1)
		for range 9 - decimals {
			scale *= 10
		}
		digits := r.Int64N(min(int64(1)<<(1+r.IntN(49)), int64(MaxPrice*UnitsPerOne)/scale))
		price, _ := strconv.ParseFloat(fmt.Sprintf("%de-%d", digits, decimals), 64)
		if got := Units(price); got != digits*scale || Price(got) != price || Units(-price) != -got {
			t.Fatalf("%v: units %d, want %d; back %v", price, got, digits*scale, Price(got))
		}
	}
	if Mid(158.39, 158.41) != 158.4 || Spread(158.39, 158.41) != 0.02 || Snap(105.62, 0.125) != 105.625 {
		t.Error("midpoint, spread or snapping is inexact")
	}
}

func TestTextForms(t *testing.T) {
	for text, want := range map[string]string{"9:30": "09:30", "24:00": "24:00", "09:30:15.250": "09:30:15.25", "24:01": "", "930": "", "9:60": ""} {
		var c Clock
		if err := c.UnmarshalText([]byte(text)); (err != nil) != (want == "") || (err == nil && c.String() != want) {
			t.Errorf("clock %q: %v, %v", text, c, err)
		}
	}
	for text, want := range map[string]string{"5m": "5m", "300": "5m", "0": "0s", "1e-3": "1ms", "90m": "1h30m", "1h": "1h", "10s": "10s", "-1s": "", "NaN": "", "soon": ""} {
		var s Span
		if err := s.UnmarshalText([]byte(text)); (err != nil) != (want == "") || (err == nil && s.String() != want) {
			t.Errorf("span %q: %v, %v", text, s, err)
		}
	}
	var d Date
	if err := d.UnmarshalText([]byte("1969-12-31")); err != nil || d != -1 || d.String() != "1969-12-31" {
		t.Errorf("date: %d, %v", d, err)
	}
	for _, name := range []string{"Local", "New York"} {
		if _, err := LoadZone(name); err == nil {
			t.Errorf("zone %q was accepted", name)
		}
	}
}

func TestSessions(t *testing.T) {
	shanghai := Calendar{Zone: zone(t, "Asia/Shanghai"), Hours: hours(t, "09:30-11:30,13:00-15:00"),
		Closes: map[int32]Clock{DateOf(2020, 1, 3): At(12, 0)}}
	globex := Calendar{Zone: zone(t, "America/Chicago"), Hours: Daily(At(17, 0), At(16, 0))}
	for _, c := range []struct {
		name        string
		calendar    Calendar
		open, close string
		length      float64
	}{
		{"winter", NYSE(), "2011-03-11T14:30:00Z", "2011-03-11T21:00:00Z", 23400},
		{"summer", NYSE(), "2011-03-14T13:30:00Z", "2011-03-14T20:00:00Z", 23400},
		{"half day", NYSE(), "2025-07-03T13:30:00Z", "2025-07-03T17:00:00Z", 12600},
		{"Sydney", Calendar{Zone: zone(t, "Australia/Sydney"), Hours: Daily(At(10, 0), At(16, 0))}, "2020-01-05T23:00:00Z", "2020-01-06T05:00:00Z", 21600},
		{"lunch", shanghai, "2020-01-02T01:30:00Z", "2020-01-02T07:00:00Z", 14400},
		{"closes at lunch", shanghai, "2020-01-03T01:30:00Z", "2020-01-03T03:30:00Z", 7200},
		{"overnight", globex, "2020-01-05T23:00:00Z", "2020-01-06T22:00:00Z", 82800},
		{"clocks go forward", Calendar{Zone: newYork(), Hours: Always()}, "2011-03-13T05:00:00Z", "2011-03-14T04:00:00Z", 82800},
	} {
		open, closing := instant(t, c.open), instant(t, c.close)
		s := c.calendar.Session(c.calendar.Date(open))
		if s.Open != open || s.Close != closing || s.Length() != c.length || s.Time(c.length) != closing {
			t.Errorf("%s: %+v, length %v", c.name, s, s.Length())
		}
		if !s.Contains(open) || s.Contains(open-1) || s.Contains(closing+1) || s.Contains(closing) == s.Unbroken {
			t.Errorf("%s: wrong ends", c.name)
		}
		if !s.Unbroken && c.calendar.Date(closing) != s.Date {
			t.Errorf("%s: the close has another date", c.name)
		}
	}
	s := shanghai.Session(DateOf(2020, 1, 2))
	if s.Contains(s.Breaks[0].From+1) || s.Clock(s.Breaks[0].To+Second) != 7201 || s.Time(7200) != s.Breaks[0].From {
		t.Error("the break is not left out of the clock")
	}
}

func TestEveryInstantOfAnUnbrokenMarketHasOneSession(t *testing.T) {
	for _, c := range []Calendar{{Zone: time.UTC, Hours: Always()}, {Zone: time.UTC, Hours: Daily(0, 0)}, {Zone: time.UTC, Hours: Daily(At(17, 0), At(17, 0))}} {
		edge := Instant(time.UTC, 18000, c.Hours.Open())
		for _, at := range []int64{edge - 1_000_000, edge - 1, edge, edge + 1} {
			date := c.Date(at)
			if !c.Session(date).Contains(at) || c.Session(date-1).Contains(at) || c.Session(date+1).Contains(at) {
				t.Errorf("%v: %d from the edge", c, at-edge)
			}
		}
	}
}

func TestWallAgreesWithTheTimePackage(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, name := range []string{NewYork, "Australia/Lord_Howe", "UTC", "-05:00"} {
		z := zone(t, name)
		wall := NewWall(z)
		for at := int64(-400 * Day); at < 25000*Day; at += r.Int64N(9 * Day) {
			local := time.Unix(0, at).In(z)
			date, clock := wall.Read(at)
			if date != DateOf(local.Date()) || clock/Minute*Minute != At(local.Hour(), local.Minute()) {
				t.Fatalf("%v read as %v %v", local, Date(date), clock)
			}
		}
	}
}

func TestNYSEDays(t *testing.T) {
	// Trading days in the year, and the half days among them.
	for year, want := range map[int]struct {
		days int
		half []string
	}{
		2013: {252, []string{"2013-07-03", "2013-11-29", "2013-12-24"}},
		2021: {252, []string{"2021-11-26"}},
		2023: {250, []string{"2023-07-03", "2023-11-24"}},
	} {
		var half []string
		days := 0
		for date := DateOf(year, 1, 1); date < DateOf(year+1, 1, 1); date++ {
			if _, early := NYSEEarlyClose(date); early {
				half = append(half, Date(date).String())
			} else if NYSEFullDay(date) {
				days++
			}
		}
		if days+len(half) != want.days || !slices.Equal(half, want.half) {
			t.Errorf("%d: %d full days, half days %v", year, days, half)
		}
	}
}

func TestDays(t *testing.T) {
	got := Days([]string{"A", "A", "A", "B"}, []int32{1, 1, 2, 2})
	if !slices.Equal(got, []Rows{{0, 2}, {2, 3}, {3, 4}}) || Runs([]int32{}) != nil {
		t.Error(got)
	}
}

func TestHoursReadBackAsWritten(t *testing.T) {
	for _, text := range []string{"auto", "always", "09:30-16:00", "18:00-17:00", "09:30-11:30,13:00-15:00", "21:00-02:30,09:00-10:15,10:30-11:30,13:30-15:00", "21:00-24:00,09:00-15:00"} {
		var hours Hours
		if err := hours.UnmarshalText([]byte(text)); err != nil || hours.String() != text {
			t.Errorf("%s reads back as %v, %v", text, hours, err)
		}
	}
}

func TestTinyPricesHaveExactMidpointsAndSpreads(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 10000 {
		exponent := -r.IntN(30)
		decimal := func(digits int64) float64 {
			price, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digits, exponent), 64)
			return price
		}
		mid, half := 1000+r.Int64N(1e8), r.Int64N(500)
		bid, ask := decimal(mid-half), decimal(mid+half)
		if Mid(bid, ask) != decimal(mid) || Spread(bid, ask) != decimal(2*half) || Snap(decimal(mid), decimal(10)) != decimal((mid+5)/10*10) {
			t.Fatalf("%v and %v have the midpoint %v and the spread %v", bid, ask, Mid(bid, ask), Spread(bid, ask))
		}
	}
}
