package covariance

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of estimate.covariance, which estimates each day's covariance matrix of the log returns of all symbols in its
// input, over the hours in which all of them trade. A symbol without a return on a day has no rows for it.
// Of ticks that share a time, the last counts.
type params struct {
	// Estimators are those on a calendar grid: cov, bipower and threshold (both robust to jumps), and the three
	// semicovariances that add up to cov. Or they use every tick: refresh, hayashi_yoshida, and the three that are robust to noise.
	Estimators []string `yaml:"estimators" enum:"cov,bipower,threshold,semicov_positive,semicov_negative,semicov_mixed,refresh,hayashi_yoshida,kernel,preaveraged,two_scale"`
	// Minutes are the lengths of the grids' returns.
	Minutes []float64 `yaml:"minutes" min:"0.0001" max:"1440"`
	// Pairwise estimates each pair alone, in its own common hours and at its own refresh times, and scales its
	// correlation and betas by the variances found there. It keeps more ticks, but no estimator is then sure to be positive semi-definite.
	Pairwise bool `yaml:"pairwise"`
	// Project replaces a matrix that is not positive semi-definite by the nearest that is: its negative eigenvalues become 0.
	Project bool `yaml:"project"`

	tuning                `yaml:",inline"`
	ticktable.PriceParams `yaml:",inline"`
}

// tuning holds the constants of the estimators that are robust to noise.
type tuning struct {
	// Form is the kernel's, as in estimate.kernel. Only non_negative is sure to be positive semi-definite.
	Form string `yaml:"form" enum:"non_negative,flat_top,flat_top_dof"`
	// Bandwidth is the kernel's number of lags. 0 takes each day's mean of those that estimate.kernel's rule gives the symbols at the refresh times.
	Bandwidth int `yaml:"bandwidth" min:"0" max:"100000"`
	// Jitter is how many prices at each end of the day the kernel replaces by their mean. 0 is 2, or 1 for a flat top.
	Jitter int `yaml:"jitter" min:"0" max:"1000"`
	// Theta makes the window of preaveraged floor(theta sqrt(n)), for n returns between refresh times.
	Theta float64 `yaml:"theta" above:"0" max:"1000"`
	// Preaveraging is scaled, as in estimate.preaveraged; unscaled, which does not make up for the variance that goes with the noise;
	// or psd, which leaves the noise in, has the window floor(theta n^0.6), and is sure to be positive semi-definite.
	Preaveraging string `yaml:"preaveraging" enum:"scaled,unscaled,psd"`
	// Slow is the ticks that a slow return of two_scale spans. 0 chooses it for each symbol and pair as estimate.two_scale does.
	Slow int `yaml:"slow" min:"0" max:"100000000"`
	// Fast is the ticks that a fast return spans. 0 is 1 if slow is given, and otherwise chosen likewise.
	Fast int `yaml:"fast" min:"0" max:"100000000"`
}

func (t tuning) jitter() int {
	if t.Form == "non_negative" {
		return cmp.Or(t.Jitter, 2)
	}
	return cmp.Or(t.Jitter, 1)
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.covariance",
			Summary: "Daily covariances, correlations and betas of several symbols, on a grid or from every tick.",
			Inputs:  slices.Concat([]stage.Port{{Name: "trades", Doc: "symbol, time, date and price, in time order within each symbol.", Optional: true}}, ticktable.Ports[1:]),
			Outputs: []stage.Port{{Name: "daily", Doc: "A row for every ordered pair: estimator, minutes, date, symbol, other, value, correlation, beta (of symbol on other), " +
				"returns, window (the bandwidth, window or slow scale), and psd, whether the matrix was positive semi-definite before any projection."}},
			Series: true,
		},
		Defaults: params{
			Estimators:  []string{"cov"},
			Minutes:     []float64{5},
			tuning:      tuning{Form: "non_negative", Theta: intraday.DefaultTheta, Preaveraging: "scaled"},
			PriceParams: ticktable.DefaultPrice,
		},
		Check: func(p params) error {
			if p.Slow > 0 && p.Slow <= max(p.Fast, 1) {
				return stage.BadParam("slow", "must be above fast, and at least 2")
			}
			return cmp.Or(ticktable.CheckList("estimators", p.Estimators), ticktable.CheckList("minutes", p.Minutes))
		},
		Run:     run,
		Split:   split,
		Columns: ticktable.Columns[params],
	})
}

func (p params) methods() []method {
	var methods []method
	for _, name := range p.Estimators {
		if gridEstimators[name] == nil {
			methods = append(methods, method{name, math.NaN()})
			continue
		}
		for _, minutes := range p.Minutes {
			methods = append(methods, method{name, minutes})
		}
	}
	return methods
}

func (p params) usesGrid() bool {
	return slices.ContainsFunc(p.Estimators, func(name string) bool { return gridEstimators[name] != nil })
}

func run(t *stage.Task, p params) error {
	symbols, err := p.load(t)
	if err != nil {
		return err
	}
	defer release(symbols)
	t.Restate(forAllPairs(t.Marks().Notices))
	if !t.InStep() {
		warnOfHiddenAxis(t)
	}
	methods := p.methods()
	computed := methods
	if slices.ContainsFunc(methods, method.fades) {
		computed = append(slices.Clip(methods), method{"cov", 5})
	}
	days := allDays(symbols)
	notices := notices{days: days}
	estimate := estimateDay
	if p.Pairwise {
		estimate = estimatePairs
	}
	emitted := false
	for d, day := range days {
		notices.day = d
		names, assets := assetsOn(day.Date, symbols, &notices)
		if len(assets) == 0 {
			continue
		}
		if err := p.checkSize(t, assets, len(methods)); err != nil {
			return err
		}
		matrices, cutShort := estimate(t.Context(), assets, computed, p.tuning)
		if err := t.Context().Err(); err != nil {
			return err
		}
		p.noteSampling(&notices, assets, cutShort)
		var rows dayRows
		for k, by := range methods {
			if by.fades() {
				noteFading(&notices, by, matrices[k], matrices[len(methods)])
			}
			psd := p.judge(&notices, by, matrices[k])
			rows.add(by, matrices[k], psd)
		}
		t.Emit("daily", rows.table(day.Date, names))
		emitted = true
	}
	if !emitted {
		return stage.Skip("needs ticks at more than one time of day")
	}
	notices.warn(t)
	return nil
}

// checkSize refuses a day whose rows or grids do not fit in memory.
func (p params) checkSize(t *stage.Task, assets []asset, methods int) error {
	const columns = 15 // of the output and the matrices
	size := float64(len(assets))
	if err := t.CheckSize(size*size*float64(methods), columns); err != nil {
		return fmt.Errorf("the pairs of %d symbols: %w", len(assets), err)
	}
	if !p.usesGrid() {
		return nil
	}
	longest := 0.0
	for _, a := range assets {
		longest = max(longest, a.session.Length())
	}
	points := 0.0
	for _, minutes := range p.Minutes {
		points += longest / (60 * minutes)
	}
	const copies = 3 // the returns, and their two parts
	if err := t.CheckSize(points, copies*size+1); err != nil {
		return fmt.Errorf("a point every %g minutes: %w", slices.Min(p.Minutes), err)
	}
	return nil
}
