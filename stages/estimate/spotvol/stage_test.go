package spotvol

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/estimate/fixedk"
)

// simulated gives the blocks and the calendar of a run of simulate.spotvol.
func simulated(t *testing.T, with string) (blocks, calendar *table.Table) {
	sample := stagetest.Run(t, stagetest.Call{Stage: "simulate.spotvol", With: with})
	estimate := stagetest.Run(t, stagetest.Call{Stage: "estimate.fixedk", In: sample.Out, With: "{truncate: 0, average: [log_variance]}"})
	return estimate.Out, sample.Outputs["announcements"]
}

func fitCall(with string, blocks, calendar *table.Table) stagetest.Call {
	return stagetest.Call{Stage: "estimate.spotvol", With: with, In: blocks, Ports: map[string]*table.Table{"announcements": calendar}}
}

func TestStagesRecoverExperiment6(t *testing.T) {
	blocks, calendar := simulated(t, "{dgp: 6, days: 12, rate: 0.03}")
	result := stagetest.Run(t, fitCall("{model: 6, min_ess: 100, max_rhat: 1.05, dic_draws: 16}", blocks, calendar))
	names, values, se := result.Out.Find("name").Strings(), result.Out.Find("value").Floats(), result.Out.Find("se").Floats()
	for name, truth := range map[string]float64{"b": 0.4, "alpha": 0.8, "beta": 0.1} {
		if i := slices.Index(names, name); !testkit.Within(values[i], truth, 3*se[i]) || !(se[i] < 0.15) {
			t.Errorf("%s = %v (%v), want %v", name, values[i], se[i], truth)
		}
	}
	column := func(name string) []float64 { return result.Outputs["fitted"].Find(name).Floats() }
	smoothed, filtered := rmse(column("smoothed"), column("log_variance")), rmse(column("filtered"), column("log_variance"))
	if !(smoothed < filtered && filtered < 0.35) || len(result.Warnings) > 0 {
		t.Errorf("RMSE %v smoothed, %v filtered; warnings %q", smoothed, filtered, result.Warnings)
	}
	for i, v := range column("smoothed") {
		if excess := math.Log(column("smoothed_variance")[i]) - v; !(excess > 0 && excess < 1 && column("smoothed_lower")[i] < v && v < column("smoothed_upper")[i]) {
			t.Fatalf("block %d: the mean variance or the band does not fit the mean log variance", i)
		}
	}
}

func TestPoorChainsWarnAndEmptyBlocksAreCounted(t *testing.T) {
	blocks, _ := simulated(t, "{days: 2}")
	variance := slices.Clone(blocks.Find("variance").Floats())
	variance[3], variance[4] = 0, math.NaN()
	result := stagetest.Run(t, fitCall("{min_draws: 20, max_draws: 20, warmup: 20, model: 6, announcements: false, jumps: false, fixed: {b: 1}}",
		table.Of(table.FloatColumn("x", variance)), nil))
	summary := result.Outputs["summary"]
	if len(result.Warnings) != 1 || summary.Find("converged").Ints()[0] != 0 || summary.Find("empty_blocks").Ints()[0] != 2 || summary.Find("n").Ints()[0] != 154 {
		t.Errorf("warnings %q, missing %v", result.Warnings, summary.Find("empty_blocks").Ints())
	}
	if notes := result.Out.Find("note").Strings(); !slices.Equal(notes, []string{"not converged", "not converged", "not converged", "fixed"}) {
		t.Errorf("notes %q", notes)
	}
}

func TestVarianceWithoutDataIsMarked(t *testing.T) {
	blocks, _ := simulated(t, "{days: 12}")
	for want, empty := range map[string]func(i int) bool{
		"":                       func(i int) bool { return i%20 == 0 },
		"other days: 2001-01-02": func(i int) bool { return i > 78 && i < 2*78 },
		"25 % of the blocks are": func(i int) bool { return i%4 == 0 },
	} {
		variance := slices.Clone(blocks.Find("variance").Floats())
		for i := range variance {
			if empty(i) {
				variance[i] = 0
			}
		}
		const quick = "{chains: 1, warmup: 10, min_draws: 10, min_ess: 0, max_rhat: 100, dic_particles: 0, filter_particles: 0}"
		warnings := stagetest.Run(t, fitCall(quick, blocks.With(table.FloatColumn("variance", variance)), nil)).Warnings
		if got := strings.Join(warnings, "; "); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("warnings %q, want %q", got, want)
		}
	}
}

func TestAnnouncementsFindTheirBlocks(t *testing.T) {
	blocks, _ := simulated(t, "{days: 2}")
	var times []int64
	for _, text := range []string{"2000-12-29 14:00", "2001-01-01 08:30", "2001-01-01 09:35", "2001-01-01 09:39", "2001-01-01 16:00", "2001-01-02 16:00"} {
		at, _ := time.Parse("2006-01-02 15:04", text)
		times = append(times, at.UnixNano())
	}
	calendar := table.Of(table.TimeColumn("time", times, "UTC"), table.StringColumn("type", []string{"early", "cpi", "fomc", "fomc", "cpi", "late"}))
	news, err := readNews(stage.NewTask(stage.Host{Inputs: map[string]*table.Table{"announcements": calendar}}), blocks)
	if err != nil || len(news) != 2 || news[0].Name != "cpi" || !slices.Equal(news[0].Blocks, []int{0, 78}) || !slices.Equal(news[1].Blocks, []int{1}) {
		t.Errorf("%+v, %v", news, err)
	}
}

func TestStageRefusals(t *testing.T) {
	blocks, _ := simulated(t, "{days: 1}")
	for want, call := range map[string]stagetest.Call{
		"priors.phi.a is 0":                fitCall("{priors: {phi: {a: 0}}}", blocks, nil),
		"row 2: the time does not advance": fitCall("", blocks.Take(slices.Repeat([]int{0}, 20)), nil),
		"row 1: k is 2.5":                  fitCall("", blocks.With(table.FloatColumn("k", slices.Repeat([]float64{2.5}, 78))), nil),
		"dates with times of day":          fitCall("{model: 4}", blocks, table.Of(table.DateColumn("time", []int64{1}))),
		"7 does not divide per_day":        {Stage: "simulate.spotvol", With: "{k: 7}"},
		"announcement effects":             {Stage: "simulate.spotvol", With: "{dgp: 4, days: 10000, k: 1, rate: 1, lags: 10000}"},
		"3900000 rows":                     {Stage: "simulate.spotvol", With: "{days: 10000}", Memory: 1},
		"memory budget":                    {Stage: "simulate.spotvol_trades", With: "{rate: 1000}", In: table.Of(table.StringColumn("month", slices.Repeat([]string{"2015-11"}, 12)))},
		"several symbols":                  fitCall("", blocks.Slice(0, 20).With(table.StringColumn("symbol", slices.Repeat([]string{"A", "B"}, 10))), nil),
	} {
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	for _, call := range []stagetest.Call{fitCall("{model: 4}", blocks, nil), fitCall("", blocks.Slice(0, 9), nil)} {
		_, err := stagetest.Try(t, call)
		if _, skipped := errors.AsType[*stage.SkipError](err); !skipped {
			t.Errorf("%q: %v", call.With, err)
		}
	}
}

// Table 1 prints deviances of 54,349 and 1,209,945 for models without jumps on DGP 2. The
// paper's sampler gives such figures when it starts from a flat path: where the variance is far
// above the path, the proposal of Remark 4.1 overshoots and is never accepted.
func TestPapersSamplerSticksFromAFlatStart(t *testing.T) {
	series, _ := processSeries(paperProcess(2), 2)
	p, err := newProblem(series, numbered(1), DefaultPriors(), nil)
	if err != nil {
		t.Fatal(err)
	}
	devianceFrom := func(flat bool) float64 {
		c := newChain(p, rng.New(seed(1)))
		s := c.newSampler(true)
		if flat {
			copy(c.state, slices.Repeat([]float64{c.level}, c.len()))
			c.ratios(c.ratio, c.state, c.offset, 0)
		}
		s.warmUp(t.Context(), size(500, 100_000))
		return -2 * (c.logLikelihood(c.state, c.offset, c.ratio) + c.normaliser)
	}
	stuck, free := devianceFrom(true), devianceFrom(false)
	t.Logf("on the paper's scale: %.0f from a flat path, %.0f from the mode", stuck, free)
	if !(stuck > 10_000 && free < -2500) {
		t.Error("the start does not explain the published deviances")
	}
}
