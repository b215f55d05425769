package msmd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	_ "github.com/tickpaper/tickpaper/stages/clean"
	_ "github.com/tickpaper/tickpaper/stages/deseasonalize/diurnal"
	_ "github.com/tickpaper/tickpaper/stages/read"
	_ "github.com/tickpaper/tickpaper/stages/sample/durations"
)

// bestOfRandomStarts climbs from points drawn over the whole range of the parameters.
func bestOfRandomStarts(x []float64, kbar, count int) float64 {
	random := rand.New(rand.NewPCG(uint64(kbar), 5))
	mean, _ := logMoments(x)
	starts := make([][]float64, count)
	for i := range starts {
		at := point{spread: 0.2 + 2.44*random.Float64(), fastest: -2 + 3.93*random.Float64(), spacing: 6.9 * math.Pow(random.Float64(), 1.5)}
		at[centre] = mean + at[spread]*(4*random.Float64()-2)
		starts[i] = at[:]
	}
	return must(mle.Best(newFilter(x, kbar).problem(), starts, mle.Options{Tolerance: 1e-2, MaxIterations: 60})).LogLik
}

// adjusted prepares real trades as the paper does.
func adjusted(t *testing.T, files string) []float64 {
	ticks := stagetest.Run(t, stagetest.Call{Stage: "read.ticks", With: "path: " + strconv.Quote(realdata.Path(t, files))})
	cleaned := stagetest.Run(t, stagetest.Call{Stage: "clean", In: ticks.Out, With: `hours: "10:00-16:00"`})
	durations := stagetest.Run(t, stagetest.Call{Stage: "sample.durations", In: cleaned.Out, With: "event: trade"})
	calendar := stagetest.Run(t, stagetest.Call{Stage: "deseasonalize.dummies", In: durations.Out, With: "{width: 30m, log: true}"})
	return must(calendar.Out.Floats("adjusted"))
}

func matchesRandomStarts(t *testing.T, x []float64, kbar, count int) {
	t.Helper()
	found := must(Fit(t.Context(), x, kbar, Options{})).MaxLogLik
	best := bestOfRandomStarts(x, kbar, count)
	if !(found >= best-1) {
		t.Errorf("kbar %d: the search ends at %.2f, but a random start reaches %.2f", kbar, found, best)
	}
}

func TestSearchReachesAMaximumOnTheBoundsOfM0(t *testing.T) {
	x := simulated(t, Model{Kbar: 1, M0: 1.99, Lambda: 1, Gamma: 0.7, B: 1}, 1500, 1)
	matchesRandomStarts(t, x, 4, 40)
}

func TestSearchOnDenseTrades(t *testing.T) {
	if os.Getenv("TICKPAPER_LONG") == "" {
		matchesRandomStarts(t, adjusted(t, "data/lean-aig-2013/20131007_trade.zip")[:5000], 4, 30)
		return
	}
	series := []string{"data/lean-ibm-2013/*_trade.zip"}
	for day := 7; day <= 11; day++ {
		series = append(series, fmt.Sprintf("data/lean-aig-2013/201310%02d_trade.zip", day))
	}
	for _, files := range series {
		t.Run(files, func(t *testing.T) {
			t.Parallel()
			x := adjusted(t, files)
			for kbar := 3; kbar <= 8; kbar++ {
				matchesRandomStarts(t, x, kbar, 300)
			}
		})
	}
}
