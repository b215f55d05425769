package durations

import (
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

func seconds(n int) []float64 {
	all := make([]float64, n)
	for i := range all {
		all[i] = float64(i)
	}
	return all
}

func TestNoDurationSpansAnyBreak(t *testing.T) {
	for _, with := range []string{"", "event: price, threshold: 0.0009", "event: price, target: 5m"} {
		result := stagetest.Run(t, call(with, tickstest.NightTicks()))
		testkit.AllNear(t, with+" durations", result.Out.Find("duration").Floats(), slices.Repeat([]float64{300}, 24+15+12+18), 0)
		if len(result.Warnings) > 0 {
			t.Errorf("%s: notices %q", with, result.Warnings)
		}
	}
	tickInBreak := ticktable.SessionTable([]market.Session{{Close: 30e9, Breaks: []market.Period{{From: 13e9, To: 19e9}}}}, "")
	expect(t, "", ports{"trades": sample, "sessions": tickInBreak}, map[string]string{"duration": "2 3"})
}

func TestFractionalVolumesDoNotDrift(t *testing.T) {
	const n = 2001
	for size, threshold := range map[float64]string{0.1: "1", 0.07: "0.7", 0.00000003: "0.0000003", 1234.56: "12345.6"} {
		trades := at(seconds(n), column("price", slices.Repeat([]float64{5}, n)...), column("size", slices.Repeat([]float64{size}, n)...))
		for _, goal := range []string{"threshold: " + threshold, "count: 200", "target: 10s"} {
			out := stagetest.Run(t, call("event: volume, "+goal, ports{"trades": trades})).Out
			testkit.AllNear(t, goal+" durations", out.Find("duration").Floats(), slices.Repeat([]float64{10}, 200), 0)
			testkit.AllNear(t, goal+" volumes", out.Find("volume").Floats(), out.Find("threshold").Floats(), 0)
		}
	}
}

func TestPricesNearABillionth(t *testing.T) {
	trades := at(seconds(4), column("price", 1.23e-9, 1.24e-9, 1.25e-9, 1.23e-9),
		column("bid", 1.23e-9, 1.23e-9, 1.25e-9, 1.23e-9), column("ask", 1.24e-9, 1.24e-9, 1.26e-9, 1.24e-9))
	for _, price := range []string{"trade", "mid"} {
		out := stagetest.Run(t, call("event: price, scale: level, threshold: 2e-11, price: "+price, ports{"trades": trades})).Out
		testkit.AllNear(t, "the durations", out.Find("duration").Floats(), []float64{2, 1}, 0)
		testkit.AllNear(t, "the spreads", out.Find("spread").Floats(), []float64{1e-11, 1e-11}, 0)
		testkit.AllNear(t, "the thresholds", out.Find("threshold").Floats(), []float64{2e-11, 2e-11}, 0)
	}
}

func TestLossesAreNamed(t *testing.T) {
	lunch := append(seconds(200), 4000, 4001)
	for want, in := range map[string]ports{
		"without a complete duration are left out: 1970-01-02": {"trades": sample.Slice(0, 6)},
		"end no duration: 1970-01-01":                          {"trades": at(seconds(4), column("price", 1, -1, 2, 3))},
		"the sessions of clean: 1970-01-01":                    {"trades": at(lunch, column("price", slices.Repeat([]float64{5}, len(lunch))...))},
	} {
		notices := stagetest.Run(t, call("", in)).Warnings
		if len(notices) != 1 || !strings.Contains(notices[0], want) {
			t.Errorf("the notices are %q, want one with %q", notices, want)
		}
	}
}
