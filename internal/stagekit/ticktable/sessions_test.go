package ticktable_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
)

func TestSessionsReadBackWithAllTheirBreaks(t *testing.T) {
	days := []market.Session{
		{Date: 1, Open: 10, Close: 90},
		{Date: 2, Open: 110, Close: 190, Breaks: []market.Period{{From: 120, To: 130}, {From: 150, To: 160}}},
	}
	for n, columns := range map[int]string{1: "date open close break_start break_end", 2: "date open close break_start break_end break2_start break2_end"} {
		out := ticktable.SessionTable(days[:n], "UTC")
		if got := strings.Join(out.Names(), " "); got != columns {
			t.Errorf("the columns are %s, want %s", got, columns)
		}
		got, err := ticktable.ReadSessions(out)
		if err != nil || len(got) != n || !reflect.DeepEqual(got[int64(n)], days[n-1]) {
			t.Errorf("got %v, %v; want %v", got, err, days[:n])
		}
	}
}
