package activity

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestAdjustedDurationsAreFlatOverTheDay(t *testing.T) {
	s := tickstest.Walk(1, 20, 10, tickstest.Flat)
	var durations []float64
	for _, day := range s {
		last := 0.0
		for i, clock := range day.Clock {
			share := clock / tickstest.DaySeconds
			day.Clock[i] = math.Round(1024*clock*(0.2+0.8*share)) / 1024 // trading slows ninefold
			durations, last = append(durations, day.Clock[i]-last), day.Clock[i]
		}
	}
	call := tickstest.Call("deseasonalize.time", "{}", s)
	call.Ports["trades"], call.In = call.In, call.In.With(table.FloatColumn("duration", durations))
	out := stagetest.Run(t, call).Out
	end := len(s[0].Clock)
	for factor, rows := range map[float64]*table.Table{0.4: out.Slice(0, end/4), 1.6: out.Slice(3*end/4, end)} {
		adjusted := vecmath.Mean(rows.Find("adjusted").Floats())
		tickstest.Near(t, "the mean adjusted duration", adjusted, 10, 0.12)
		tickstest.Near(t, "the factor", vecmath.Mean(rows.Find("duration").Floats())/adjusted, factor, 0.05)
	}

	durations[0] = 1e6
	if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), "row 1 ") {
		t.Errorf("a duration that starts before the open gives %v", err)
	}
}

func TestADayWithoutItsNightKeepsItsTimesOfDay(t *testing.T) {
	ports := tickstest.NightlessTicks()
	const mondayMorning, tuesdayMorning = 25 + 5, 73 + 5 // both at 09:25
	ends := ports["trades"].Take([]int{5, mondayMorning, tuesdayMorning})
	ports["durations"] = ends.With(table.FloatColumn("duration", []float64{300, 300, 300}))
	adjusted := stagetest.Run(t, stagetest.Call{Stage: "deseasonalize.time", Ports: ports}).Out.Find("adjusted").Floats()
	tickstest.Near(t, "Monday's morning, which two days trade", adjusted[1], 2*adjusted[0], 1e-9)
	tickstest.Near(t, "Tuesday's morning", adjusted[2], adjusted[1], 1e-9)
}
