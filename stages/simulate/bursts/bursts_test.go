package bursts

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestTradesHaveTheFirmsMoments(t *testing.T) {
	const days = 400
	f := firm{price: 50, perDay: 600, variance: 1e-4, volume: 1e6, spread: 0.01, burstSpread: 0.2, burstShare: 0.12}
	out, err := f.simulate(t.Context(), slices.Repeat([]float64{1}, days), rng.New([32]byte{1}))
	if err != nil {
		t.Fatal(err)
	}
	var total, inBursts, early, volume float64
	for i := 1; i < len(out.day); i++ {
		square := math.Pow(math.Log(out.price[i]/out.price[i-1]), 2)
		total, volume = total+square, volume+out.size[i]
		if out.spread[i] > 1.5*tick {
			inBursts += square
			if out.clock[i] < openClock+1800 {
				early += square
			}
		}
		if out.day[i] == out.day[i-1] && out.clock[i] <= out.clock[i-1] || !(out.clock[i] < openClock+session) {
			t.Fatalf("trade %d is out of order or after the close", i)
		}
	}
	for name, ratio := range map[string]float64{
		"variance": total / days / f.variance, "volume": volume / days / f.volume,
		"share in bursts": (inBursts/total - wideChance) / f.burstShare, "share at the open": early / (inBursts - wideChance*total) / openShare,
	} {
		if !testkit.Within(ratio, 1, 0.15) {
			t.Errorf("the %s is %.2f times that asked for", name, ratio)
		}
	}
}

func TestFirmsAreIndependentOfTheListAndChecked(t *testing.T) {
	firms := table.Of(table.StringColumn("symbol", []string{"A", "B"}))
	for name, value := range map[string]float64{"price": 50, "trades": 50, "variance": 1e-4, "volume": 1e6, "spread": 0.01, "burst_spread": 0.05, "burst_share": 0.1} {
		firms = firms.With(table.FloatColumn(name, []float64{value, value}))
	}
	call := func(in *table.Table) stagetest.Call {
		return stagetest.Call{Stage: "simulate.bursts", With: "{days: 2}", In: in}
	}
	both, alone := stagetest.Run(t, call(firms)).Out, stagetest.Run(t, call(firms.Slice(1, 2))).Out
	if !slices.Equal(both.Find("price").Floats()[both.Len()-alone.Len():], alone.Find("price").Floats()) {
		t.Error("a firm's prices depend on the other firms")
	}
	_, err := stagetest.Try(t, call(firms.With(table.FloatColumn("price", []float64{50, -1}))))
	if err == nil || !strings.Contains(err.Error(), "firm B in row 2: price is -1") {
		t.Errorf("a negative price gave %v", err)
	}
	busy := firms.With(table.FloatColumn("trades", []float64{50, 1e5}))
	_, err = stagetest.Try(t, stagetest.Call{Stage: "simulate.bursts", With: "{days: 2520}", In: busy})
	if err == nil || !strings.Contains(err.Error(), "memory budget") {
		t.Errorf("250 million trades gave %v", err)
	}
}

func TestAnInterruptEndsTheSimulation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (firm{price: 50, perDay: 10}).simulate(ctx, []float64{1}, rng.New([32]byte{})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
