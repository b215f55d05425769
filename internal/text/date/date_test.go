package date

import (
	"testing"
	"time"
)

import _ "time/tzdata"

func TestADayStartsAtItsFirstInstant(t *testing.T) {
	for _, c := range []struct{ zone, text, want string }{
		{"America/New_York", "2016-01-22 09:30", "2016-01-22T09:30:00-05:00"},
		{"America/Sao_Paulo", "2018-11-04", "2018-11-04T01:00:00-02:00"}, // midnight is skipped
		{"Asia/Beirut", "2024-03-31", "2024-03-31T01:00:00+03:00"},
		{"America/Havana", "2023-11-05", "2023-11-05T00:00:00-04:00"}, // midnight comes twice
		{"Europe/Berlin", "2023-10-29 02:30:00.5", "2023-10-29T02:30:00.5+02:00"},
		{"Asia/Tokyo", "2024-01-02T03:04:05-05:00", "2024-01-02T03:04:05-05:00"},
		{"UTC", "1969-12", "1969-12-01T00:00:00Z"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		got, err := Parse(c.text, zone)
		if err != nil || got.Format(time.RFC3339Nano) != c.want {
			t.Errorf("%s in %s: got %v, %v; want %s", c.text, c.zone, got, err, c.want)
		}
		if day := time.Unix(Day(got)*SecondsPerDay, 0).UTC().Format(time.DateOnly); day != c.want[:len(day)] {
			t.Errorf("%s in %s: the day is %s", c.text, c.zone, day)
		}
	}
}
