package price

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestTruthIsWhatThePathRealizes(t *testing.T) {
	path, returns := make([]float64, secondsPerDay+1), make([]float64, secondsPerDay)
	for _, name := range []string{"MD1", "MD2", "MD3", "MD4", "MD5"} {
		model, _ := Published(name)
		simulator, last, jumps := NewSimulator(model, 60, secondsPerDay, rng.New([32]byte{1})), math.Log(60), 0
		for range 10 {
			truth := simulator.Day(path)
			vecmath.Diff(returns, path)
			tickstest.Near(t, name+"'s realized variance", vecmath.SumSquares(returns), truth.Variance+truth.JumpVariation, 0.05)
			tickstest.Near(t, name+"'s open", path[0], last, 1e-15)
			last, jumps = path[secondsPerDay], jumps+truth.Jumps
		}
		if (jumps > 0) != (name == "MD5") {
			t.Errorf("%s has %d jumps", name, jumps)
		}
		if model.Shape != nil {
			// The mean of sigma_u^2 over the first and the middle tenth of the day.
			tickstest.Near(t, name+"'s U shape", vecmath.SumSquares(returns[:2340])/vecmath.SumSquares(returns[10530:12870]), 1.877/0.804, 0.15)
		}
	}
}

func TestMomentsOfTheModels(t *testing.T) {
	const paths, days, steps = 2000, 60, 13
	horizon := float64(days) / daysPerYear
	for _, name := range []string{"MD2", "MD3", "MD5"} {
		model, _ := Published(name)
		model.Shape = nil
		path, random := make([]float64, steps+1), rng.New([32]byte{2})
		var ends, firstReturns, firstChanges []float64
		var jumps, squares float64
		for range paths {
			simulator := NewSimulator(model, 1, steps, random)
			for day := range days {
				truth := simulator.Day(path)
				jumps, squares = jumps+float64(truth.Jumps), squares+truth.JumpVariation
				if day == 0 {
					firstReturns, firstChanges = append(firstReturns, path[steps]), append(firstChanges, simulator.factors[0])
				}
			}
			ends = append(ends, simulator.factors[0])
		}
		f := model.Factors[0]
		decay := math.Exp(-f.Kappa * horizon)
		mean, variance := stat.MeanVariance(ends, nil)
		tickstest.Near(t, name+"'s mean variance", mean, f.Mean+(f.Start-f.Mean)*decay, 0.05)
		tickstest.Near(t, name+"'s variance of variance", variance, f.Vol*f.Vol/f.Kappa*(1-decay)*(f.Start*decay+f.Mean*(1-decay)/2), 0.15)
		if name != "MD5" {
			tickstest.Near(t, name+"'s leverage", stat.Correlation(firstReturns, firstChanges, nil), f.Rho, 0.1)
			continue
		}
		tickstest.Near(t, "the jumps a day", jumps/paths/days, 0.5, 0.02)
		tickstest.Near(t, "the mean squared jump", squares/jumps, 0.02*0.02+0.004*0.004, 0.01)
	}
	for day, want := range map[int]float64{0: 0.2, 19: 0.3, 39: 0.3, 49: 0.25, 59: 0.2} {
		tickstest.Near(t, "MD4's level", trapezoid(day), want, 1e-12)
	}
}

func TestTrades(t *testing.T) {
	path := stagetest.Run(t, stagetest.Call{Stage: "simulate.prices", With: "{days: 3}"})
	days := path.Outputs["sessions"]
	call := func(with string, seed int) stagetest.Call {
		return stagetest.Call{Stage: "simulate.trades", With: with, In: path.Out, Ports: map[string]*table.Table{"sessions": days}, Seed: seed}
	}
	sparse := stagetest.Run(t, call("{sparsity: 5, nsr: 0.02, tick: 0}", 1)).Out
	tickstest.Near(t, "the mean duration", 3*secondsPerDay/float64(sparse.Len()), 1/(1-math.Exp(-0.2)), 0.03)
	var noise []float64
	for i, time := range sparse.Find("time").Ints() {
		d := slices.Index(days.Find("date").Ints(), sparse.Find("date").Ints()[i])
		efficient := path.Out.Find("log_price").Floats()[d*(secondsPerDay+1)+int((time-days.Find("open").Ints()[d])/1e9)]
		noise = append(noise, (math.Log(sparse.Find("price").Floats()[i])-efficient)/math.Sqrt(days.Find("true_variance").Floats()[d]))
	}
	tickstest.Near(t, "the noise ratio", vecmath.SumSquares(noise)/float64(len(noise)), 0.0002, 0.05)

	for i, price := range stagetest.Run(t, call("{sparsity: 5, nsr: 0.02}", 1)).Out.Find("price").Floats() {
		if want := math.Round(100*sparse.Find("price").Floats()[i]) / 100; price != want {
			t.Fatalf("row %d is rounded to %v, want %v", i, price, want)
		}
	}
	if n := stagetest.Run(t, call("{sparsity: 0}", 1)).Out.Len(); n != 3*secondsPerDay {
		t.Errorf("with no sparsity there are %d trades", n)
	}
	cut := call("{}", 1)
	cut.In = path.Out.Slice(0, 1000)
	if _, err := stagetest.Try(t, cut); err == nil || !strings.Contains(err.Error(), "1000 rows") {
		t.Errorf("a cut path gives %v", err)
	}
}

// The values are sigma_1^2 / 252 times the integral of sigma_u^2 over a day, by integrate in R 4.2.2.
func TestTruthOfMD4ComputedInR(t *testing.T) {
	days := stagetest.Run(t, stagetest.Call{Stage: "simulate.prices", With: "{model: MD4, days: 3}"}).Outputs["sessions"]
	testkit.AllNear(t, "true_variance", days.Find("true_variance").Floats(), []float64{0.000158723424102, 0.000167187207797, 0.00017587083003}, 1e-11)
}

func TestDegenerateAndOversizedDraws(t *testing.T) {
	path := stagetest.Run(t, stagetest.Call{Stage: "simulate.prices", With: "{days: 8, start: 0.05}"})
	call := stagetest.Call{Stage: "simulate.trades", In: path.Out, Ports: map[string]*table.Table{"sessions": path.Outputs["sessions"]}}
	tickstest.Warned(t, stagetest.Run(t, call), "under ten ticks")
	call.With = "{sparsity: 86400, tick: 0}"
	tickstest.Warned(t, stagetest.Run(t, call), "no trade was drawn")

	_, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.prices", With: "{days: 2520}", Memory: 100 << 20})
	if err == nil || !strings.Contains(err.Error(), "memory budget") {
		t.Errorf("ten years in 100 MB give %v", err)
	}
}
