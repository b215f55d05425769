package diurnal

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// halfHourly fits dummies to rows, one a minute, whose value is 1 plus the number of
// the half hour on the wall clock. The right pattern leaves every row at 1.
func halfHourly(t *testing.T, zone string, calendar market.Calendar, dates ...int32) *table.Table {
	t.Helper()
	var err error
	if calendar.Zone, err = market.LoadZone(zone); err != nil {
		t.Fatal(err)
	}
	var sessions []market.Session
	var days []int64
	var start, y []float64
	for _, date := range dates {
		session := calendar.Session(date)
		sessions = append(sessions, session)
		dial := session.Dial(calendar.Zone)
		for _, stretch := range session.Stretches() {
			for at := stretch.From; at < stretch.To; at += market.Minute {
				_, shown := market.NewWall(calendar.Zone).Read(at)
				days = append(days, int64(date))
				start = append(start, dial.Read(at))
				y = append(y, float64(1+shown/(30*market.Minute)))
			}
		}
	}
	got := stagetest.Run(t, stagetest.Call{
		Stage: "deseasonalize.dummies",
		In:    table.Of(table.DateColumn("date", days), table.FloatColumn("start", start), table.FloatColumn("duration", y)),
		Ports: map[string]*table.Table{"sessions": ticktable.SessionTable(sessions, zone)},
	})
	var worst float64
	for _, adjusted := range got.Out.Find("adjusted").Floats() {
		worst = max(worst, math.Abs(adjusted-1))
	}
	testkit.Near(t, "the largest remainder of the pattern in "+zone, worst, 0, 1e-12)
	return got.Outputs["coefficients"]
}

func TestAPatternFollowsNightsBreaksAndWeekends(t *testing.T) {
	monday := market.DateOf(2024, 3, 11)
	calendar := market.Calendar{Hours: parseHours(t, "21:00-01:00,09:00-10:15,10:30-11:30,13:30-15:00"), FridayNight: true}
	from := strings.Join(halfHourly(t, "Asia/Shanghai", calendar, monday-3, monday, monday+1).Find("from").Strings(), " ")
	if want := "21:00 21:30 22:00 22:30 23:00 23:30 00:00 00:30 09:00 09:30 10:00 10:30 11:00 13:30 14:00 14:30"; from != want {
		t.Errorf("the intervals start at %s", from)
	}
}

func TestAPatternCoversHoursThatChange(t *testing.T) {
	change := market.DateOf(2011, 11, 21)
	calendar := market.Calendar{
		Hours:   parseHours(t, "09:00-11:00,12:30-15:00"),
		Changes: []market.Change{{From: change, Hours: parseHours(t, "09:00-11:30,13:00-15:30")}},
	}
	if n := halfHourly(t, "Asia/Tokyo", calendar, change-3, change).Len(); n != 11 {
		t.Errorf("there are %d half hours, want 11", n)
	}
}

func TestAPatternMovesWithTheClocks(t *testing.T) {
	for zone, dates := range map[string][]int32{
		market.NewYork:      {market.DateOf(2024, 3, 10), market.DateOf(2024, 3, 11), market.DateOf(2024, 11, 3)},
		"America/Sao_Paulo": {market.DateOf(2017, 10, 14), market.DateOf(2017, 10, 15), market.DateOf(2018, 2, 17)},
	} {
		if n := halfHourly(t, zone, market.Calendar{Hours: market.Always()}, dates...).Len(); n != 48 {
			t.Errorf("%s has %d half hours, want 48", zone, n)
		}
	}
}
