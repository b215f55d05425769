package density

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Tests a fit's distribution by the mean squared distance between the density that it implies and a
// Gaussian kernel estimate (Fernandes and Grammig). The statistic is standard normal, and large values reject.
type kernelParams struct {
	// Scale is what is compared. residual: log residuals with the fit's density output. pit: normal scores of
	// the probability transforms with the normal density, which suits any model. auto: residual if there is a density.
	Scale string `yaml:"scale" enum:"auto,residual,pit"`
	// Bandwidth is that of the kernel. 0 means 1.06 sd n^(-1/5) / ln n.
	Bandwidth float64 `yaml:"bandwidth" min:"0"`
	// VarianceFactor multiplies the variance printed by Hujer, Vuletic and Kokot. With 1 the test rejects too often.
	VarianceFactor float64 `yaml:"variance_factor" above:"0"`
}

func init() {
	stage.Register(stage.Def[kernelParams]{
		Info: stage.Info{
			Name: "test.fernandes_grammig", Summary: "Test a fit's density against a kernel estimate.", By: []string{"symbol", "sample"},
			Inputs: []stage.Port{
				{Name: "fitted", Doc: "A fit's rows, with residual or pit."},
				{Name: "density", Doc: "The fit's log_residual and density.", Optional: true},
			},
			Outputs: []stage.Port{
				{Name: "test", Doc: "statistic, p_value, n, bandwidth, scale."},
				{Name: "curves", Doc: "point, and the kernel and implied densities there."},
			},
		},
		Defaults: kernelParams{Scale: "auto", VarianceFactor: 2},
		Run:      runKernel,
	})
}

func runKernel(t *stage.Task, p kernelParams) error {
	in, implied := t.Input("fitted"), t.Input("density")
	var sample []float64
	var err error
	scale, model := "pit", normalDensity
	if p.Scale == "residual" || p.Scale == "auto" && implied != nil {
		scale = "residual"
		sample, model, err = logResiduals(in, implied)
	} else {
		sample, err = normalScores(in)
	}
	if err != nil {
		return err
	}
	if len(sample) < 50 || slices.Max(sample)-slices.Min(sample) < 1e-12 {
		return stage.Skip("a kernel estimate needs at least 50 values, not all equal; there are %d", len(sample))
	}
	low, high := slices.Min(sample), slices.Max(sample)
	bandwidth := p.Bandwidth
	if bandwidth == 0 {
		bandwidth = undersmoothedBandwidth(sample)
	}
	if !(bandwidth > (high-low)/1e6 && bandwidth < math.MaxFloat32) {
		return stage.BadParam("bandwidth", "%g does not suit values that span %g", bandwidth, high-low)
	}
	kernel := kernelDensity(sample, bandwidth)
	test := fernandesGrammig(sample, kernel.at, model, bandwidth, p.VarianceFactor)
	t.Emit("test", table.Of(fit.Float("statistic", test.Statistic), fit.Float("p_value", test.P),
		fit.Int("n", len(sample)), fit.Float("bandwidth", bandwidth), fit.Text("scale", scale)))

	const n = 400
	points, kernels, models := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range points {
		points[i] = low + (high-low)*float64(i)/(n-1)
		kernels[i], models[i] = kernel.at(points[i]), model(points[i])
	}
	t.Emit("curves", table.Of(table.FloatColumn("point", points), table.FloatColumn("kernel", kernels), table.FloatColumn("implied", models)))
	return nil
}

func logResiduals(in, implied *table.Table) (sample []float64, model func(float64) float64, err error) {
	if implied == nil {
		return nil, nil, errors.New("scale: residual needs the fit's density as an input; use scale: pit for a model that has none")
	}
	residuals, err := fit.Values(in, "residual")
	if err != nil {
		return nil, nil, err
	}
	for i, residual := range residuals {
		if residual <= 0 {
			return nil, nil, fmt.Errorf("column residual: row %d is not positive", i+1)
		}
		sample = append(sample, math.Log(residual))
	}
	c, err := impliedCurve(implied)
	return sample, c.at, err
}

func impliedCurve(implied *table.Table) (curve, error) {
	grid, err := fit.Values(implied, "log_residual")
	if err != nil {
		return curve{}, err
	}
	values, err := fit.Values(implied, "density")
	if err != nil {
		return curve{}, err
	}
	uneven := errors.New("the density is not one rising, even grid; name the columns that tell the fits apart in by")
	if len(grid) < 2 || len(grid) != len(values) {
		return curve{}, uneven
	}
	c := curve{first: grid[0], step: (grid[len(grid)-1] - grid[0]) / float64(len(grid)-1), values: values}
	for i, point := range grid {
		if !(math.Abs(point-c.first-float64(i)*c.step) < 1e-3*c.step) {
			return curve{}, uneven
		}
	}
	return c, nil
}

func normalScores(in *table.Table) ([]float64, error) {
	pit, err := transforms(in, "pit")
	scores := make([]float64, len(pit))
	for i, p := range pit {
		scores[i] = distuv.UnitNormal.Quantile(min(max(p, 1e-16), 1-1e-16))
	}
	return scores, err
}
