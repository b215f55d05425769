package price

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// marketParams describe several assets.
type marketParams struct {
	// Assets lists several assets, each with its symbol and whatever differs from the keys above. Their own jumps are independent.
	Assets []assetParams `yaml:"assets"`
	// Correlation is that of any two assets' shocks to the price. A day's true correlation is nearer to 0 if their volatilities move apart.
	Correlation float64 `yaml:"correlation" above:"-1" below:"1"`
	// Correlations is the whole matrix in place of that: a row for each asset.
	Correlations [][]float64 `yaml:"correlations"`
	// CommonJumps is the mean number of jumps a day that all assets make at once, by the same amount, beside their own.
	CommonJumps float64 `yaml:"common_jumps" min:"0" max:"1000"`
	// CommonJumpSD is the standard deviation of those normal jumps in the log price, whose mean is 0.
	CommonJumpSD float64 `yaml:"common_jump_sd" min:"0" max:"1"`
}

type assetParams struct {
	// Symbol names the asset.
	Symbol      string `yaml:"symbol" required:"true"`
	modelParams `yaml:",inline"`
}

// under completes an asset's model with the keys that all assets share.
func (p modelParams) under(shared modelParams) modelParams {
	if p.Factors == nil && p.Volatility == nil {
		p.Factors = shared.Factors
		p.Volatility = shared.Volatility
	}
	p.Model = cmp.Or(p.Model, shared.Model)
	p.Start = cmp.Or(p.Start, shared.Start)
	p.Drift = cmp.Or(p.Drift, shared.Drift)
	p.Jumps = cmp.Or(p.Jumps, shared.Jumps)
	p.JumpMean = cmp.Or(p.JumpMean, shared.JumpMean)
	p.JumpSD = cmp.Or(p.JumpSD, shared.JumpSD)
	p.Shape = cmp.Or(p.Shape, shared.Shape)
	return p
}

func (p marketParams) symbols() []string {
	var symbols []string
	for _, asset := range p.Assets {
		symbols = append(symbols, asset.Symbol)
	}
	return symbols
}

func (p marketParams) correlationMatrix() *mat.SymDense {
	matrix := mat.NewSymDense(len(p.Assets), nil)
	for a := range p.Assets {
		matrix.SetSym(a, a, 1)
		for b := range a {
			matrix.SetSym(a, b, p.Correlation)
			if p.Correlations != nil {
				matrix.SetSym(a, b, p.Correlations[a][b])
			}
		}
	}
	return matrix
}

const maxAssets = 1000

func (p pricesParams) checkAssets() error {
	if p.Assets == nil && (p.Correlation != 0 || p.Correlations != nil) {
		return stage.BadParam("assets", "must be given, for there to be a correlation")
	}
	if (p.CommonJumps > 0) != (p.CommonJumpSD > 0) {
		return stage.BadParam("common_jumps", "give both it and common_jump_sd, or neither")
	}
	if p.Assets == nil && p.CommonJumps > 0 {
		return stage.BadParam("assets", "must be given, for there to be common jumps")
	}
	if p.Assets == nil {
		return p.check(p.steps())
	}
	if len(p.Assets) == 0 || len(p.Assets) > maxAssets {
		return stage.BadParam("assets", "needs between 1 and %d assets", maxAssets)
	}
	symbols := p.symbols()
	for a, asset := range p.Assets {
		if asset.Symbol == "" || slices.Contains(symbols[:a], asset.Symbol) {
			return stage.BadParam("assets", "each needs a symbol of its own, and %q is not", asset.Symbol)
		}
		if err := asset.under(p.modelParams).check(p.steps()); err != nil {
			return stage.BadParam("assets", "%s: %v", asset.Symbol, err)
		}
	}
	return p.checkCorrelations()
}

func (p marketParams) checkCorrelations() error {
	key := "correlation"
	if p.Correlations != nil {
		key = "correlations"
		if err := p.checkMatrix(); err != nil {
			return stage.BadParam(key, "%v", err)
		}
	}
	if newJoint(nil, p.correlationMatrix()) == nil {
		return stage.BadParam(key, "no %d assets can be correlated so; the matrix must be positive definite", len(p.Assets))
	}
	return nil
}

func (p marketParams) checkMatrix() error {
	size := len(p.Assets)
	if p.Correlation != 0 {
		return errors.New("give one of correlation and correlations")
	}
	if len(p.Correlations) != size || slices.ContainsFunc(p.Correlations, func(row []float64) bool { return len(row) != size }) {
		return errors.New("needs a row and a column for each asset")
	}
	for a, row := range p.Correlations {
		for b, value := range row {
			if value != p.Correlations[b][a] || row[a] != 1 {
				return errors.New("must be symmetric, with 1 on the diagonal")
			}
		}
	}
	return nil
}

func runAssets(t *stage.Task, p pricesParams) error {
	points := p.steps() + 1
	size := float64(len(p.Assets))
	const pathColumns, pairColumns = 1.5, 5
	if err := t.CheckSize(float64(p.Days+1)*size, pathColumns*float64(points)+pairColumns*size); err != nil {
		return err
	}
	random := NewRand(t.Seed())
	var simulators []*Simulator
	var paths [][]float64
	for _, asset := range p.Assets {
		own := asset.under(p.modelParams)
		simulators = append(simulators, NewSimulator(own.model(), own.Start, p.steps(), random.Split(asset.Symbol)))
		paths = append(paths, make([]float64, p.Days*points))
	}
	together := newJoint(simulators, p.correlationMatrix())
	together.common = commonJumps{rate: p.CommonJumps, sd: p.CommonJumpSD, random: random.Split("")} // no symbol is empty
	days := fullDays(p.Days)
	truths := make([]truthColumns, len(paths))
	var pairs pairTruths
	today := make([][]float64, len(paths))
	for d, day := range days {
		if err := t.Context().Err(); err != nil {
			return err
		}
		for a, path := range paths {
			today[a] = path[d*points:][:points]
		}
		dayTruths, covariance := together.day(today)
		for a, truth := range dayTruths {
			truths[a].addDay(truth)
			truths[a].addJumps(simulators[a].jumps, day, p.Step)
		}
		pairs.addDay(int64(day.Date), covariance)
	}
	for a, asset := range p.Assets {
		t.Emit("path", labelled(asset.Symbol, table.Of(table.FloatColumn("log_price", paths[a]))))
		t.Emit("sessions", labelled(asset.Symbol, truths[a].sessionTable(days)))
		t.Emit("jumps", labelled(asset.Symbol, truths[a].jumpTable()))
	}
	t.Emit("covariance", pairs.table(p.symbols()))
	return nil
}

func labelled(symbol string, rows *table.Table) *table.Table {
	return table.Of(table.CodedColumn("symbol", make([]uint32, rows.Len()), []string{symbol})).With(rows.Columns()...)
}

// pairTruths gathers what is true of each ordered pair of assets.
type pairTruths struct {
	dates                            []int64
	symbols, others                  []uint32
	covariances, correlations, betas []float64
}

func (c *pairTruths) addDay(date int64, covariance *mat.SymDense) {
	for a := range covariance.SymmetricDim() {
		for b := range covariance.SymmetricDim() {
			value := covariance.At(a, b)
			c.dates = append(c.dates, date)
			c.symbols = append(c.symbols, uint32(a))
			c.others = append(c.others, uint32(b))
			c.covariances = append(c.covariances, value)
			c.correlations = append(c.correlations, value/math.Sqrt(covariance.At(a, a)*covariance.At(b, b)))
			c.betas = append(c.betas, value/covariance.At(b, b))
		}
	}
}

func (c *pairTruths) table(symbols []string) *table.Table {
	return table.Of(
		table.DateColumn("date", c.dates),
		table.CodedColumn("symbol", c.symbols, symbols),
		table.CodedColumn("other", c.others, symbols),
		table.FloatColumn("true_covariance", c.covariances),
		table.FloatColumn("true_correlation", c.correlations),
		table.FloatColumn("true_beta", c.betas),
	)
}
