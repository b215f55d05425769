package price

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of simulate.trades, which sees the path of simulate.prices through
// trades at random times. Normal noise is added to the log price, and the price is then rounded.
type tradesParams struct {
	// Sparsity is the mean of the exponential durations between trades, in seconds. Each
	// is rounded up to the path's next point. 0 gives a trade at every point.
	Sparsity float64 `yaml:"sparsity" min:"0" max:"86400"`
	// Sparsities gives each symbol its own sparsity, as in {A: 2, B: 30}. Symbols trade at independent times, with independent noise.
	Sparsities map[string]float64 `yaml:"sparsities"`
	// NSR is the noise's variance as a percentage of the day's integrated variance.
	NSR float64 `yaml:"nsr" min:"0" max:"100"`
	// NoiseAutocorrelation is the correlation of one trade's noise with the next one's. The noise is an AR(1)
	// process that starts afresh each day, and its variance stays that of nsr.
	NoiseAutocorrelation float64 `yaml:"noise_autocorrelation" above:"-1" below:"1"`
	// Tick is the unit to which prices are rounded. 0 leaves them as they are.
	Tick float64 `yaml:"tick" min:"0" max:"1000"`
}

func init() {
	stage.Register(stage.Def[tradesParams]{
		Info: stage.Info{
			Name:    "simulate.trades",
			Summary: "Observe an efficient price through sparse, noisy and rounded trades.",
			Inputs: []stage.Port{
				{Name: "path", Doc: "log_price at equally spaced points from each open to its close, as many for each session."},
				{Name: "sessions", Doc: "date, open, close and true_variance."},
			},
			Outputs:   []stage.Port{{Name: "trades", Doc: "time, date and price."}, {Name: "sessions", Doc: "The input's sessions."}},
			By:        []string{"symbol"},
			Random:    true,
			Simulates: true,
		},
		Defaults: tradesParams{Sparsity: 5, Tick: 0.01},
		Check: func(p tradesParams) error {
			if p.Tick > 0 && p.Tick < 1e-9 {
				return stage.BadParam("tick", "must be 0, or at least 1e-9")
			}
			for _, symbol := range slices.Sorted(maps.Keys(p.Sparsities)) {
				if sparsity := p.Sparsities[symbol]; !(sparsity >= 0 && sparsity <= 86400) {
					return stage.BadParam("sparsities", "that of %s must be between 0 and 86400", symbol)
				}
			}
			return nil
		},
		Run: runTrades,
	})
}

// sparsityOf returns the sparsity of the symbol that has these sessions.
func (p tradesParams) sparsityOf(days *table.Table) (float64, error) {
	if len(p.Sparsities) == 0 {
		return p.Sparsity, nil
	}
	if !days.Has("symbol") || days.Len() == 0 {
		return 0, stage.BadParam("sparsities", "the path has no symbols; give simulate.prices its assets")
	}
	symbol := days.Find("symbol").Text(0)
	sparsity, given := p.Sparsities[symbol]
	if !given {
		return 0, stage.BadParam("sparsities", "has no value for %s", symbol)
	}
	return sparsity, nil
}

func runTrades(t *stage.Task, p tradesParams) error {
	days := t.Input("sessions")
	if err := ticktable.OneSymbol(days); err != nil {
		return err
	}
	sparsity, err := p.sparsityOf(days)
	if err != nil {
		return err
	}
	logPrice, err := t.Input("path").Floats("log_price")
	if err != nil {
		return err
	}
	hours, err := ticktable.ReadSessions(days)
	if err != nil {
		return err
	}
	variances, err := days.Floats("true_variance")
	if err != nil {
		return err
	}
	if len(hours) < days.Len() || days.Len() == 0 || len(logPrice)%days.Len() != 0 || len(logPrice) < 2*days.Len() {
		return fmt.Errorf("the path's %d rows do not make one run through %d distinct sessions; give the node a by for each matrix key of simulate.prices", len(logPrice), days.Len())
	}
	points := len(logPrice) / days.Len()
	observer := Observer{Random: NewRand(t.Seed()), NoiseRatio: p.NSR / 100, NoiseAutocorrelation: p.NoiseAutocorrelation, Tick: p.Tick}
	var times, dates []int64
	var prices []float64
	for d, date := range days.Find("date").Ints() {
		if err := t.Context().Err(); err != nil {
			return err
		}
		session := hours[date]
		if err := session.Validate(); err != nil {
			return err
		}
		step := (session.Close - session.Open) / int64(points-1)
		if !(variances[d] >= 0) || step == 0 || session.HasBreak() {
			return fmt.Errorf("row %d of sessions needs a true_variance of at least 0, a close after its open, and no break", d+1)
		}
		observer.MeanSteps = sparsity / market.Seconds(step)
		if d == 0 {
			expected := float64(len(logPrice)) * -math.Expm1(-1/observer.MeanSteps)
			if err := t.CheckSize(expected, 3); err != nil {
				return err
			}
			room := int(expected + 5*math.Sqrt(expected))
			times, dates, prices = make([]int64, 0, room), make([]int64, 0, room), make([]float64, 0, room)
		}
		steps := observer.Steps(points - 1)
		if len(steps) == 0 {
			t.Warn("days on which no trade was drawn are left out")
		}
		from := len(times)
		times, dates, prices = extend(times, len(steps)), extend(dates, len(steps)), extend(prices, len(steps))
		dayTimes, dayDates := times[from:][:len(steps)], dates[from:][:len(steps)]
		for i, s := range steps {
			dayTimes[i] = session.Open + int64(s)*step
			dayDates[i] = date
		}
		observer.Prices(prices[from:], logPrice[d*points:][:points], steps, variances[d])
		if len(steps) > 0 && prices[from] < 10*p.Tick {
			t.Warn("prices are under ten ticks, so rounding hides most of their moves; lower tick")
		}
	}
	t.Emit("trades", table.Of(table.TimeColumn("time", times, days.Find("open").Zone()), table.DateColumn("date", dates), table.FloatColumn("price", prices)))
	t.Emit("sessions", days)
	return nil
}

func extend[T int64 | float64](values []T, n int) []T {
	return slices.Grow(values, n)[:len(values)+n]
}
