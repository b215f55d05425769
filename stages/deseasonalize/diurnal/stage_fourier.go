package diurnal

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of deseasonalize.fourier, which regresses a series over its mean on a
// constant, the fraction of the day, and sines and cosines of it (Li, Nolte and
// Nolte, equation 5.1). The factor has mean 1, so the adjusted series keeps its units.
type fourierParams struct {
	series `yaml:",inline"`
	// Order is the number of sine and cosine pairs.
	Order int `yaml:"order" min:"0" max:"100"`
	// Degree is the highest power of the fraction of the day.
	Degree int `yaml:"degree" min:"0" max:"4"`
	// Floor is the least factor, as a share of the mean. A fit that dips below it is raised, with a notice.
	Floor float64 `yaml:"floor" above:"0" below:"1"`
}

// Params of deseasonalize.polynomial, which regresses a series on powers, cosines
// and sines of h = 2 pi times the fraction of the day, with their numbers chosen by
// leave-one-out cross-validation (Hujer, Vuletic and Kokot 2002, equations 25 and
// 26). The factor is in the series' units, so the adjusted series has a mean near 1.
type polynomialParams struct {
	series `yaml:",inline"`
	// P lists the degrees of the polynomial to try.
	P []int `yaml:"p" min:"0" max:"4"`
	// MaxQ is the most cosine and sine pairs to try, from 1 up.
	MaxQ int `yaml:"max_q" min:"1" max:"100"`
	// Floor is the least factor, as a share of the mean. A fit that dips below it is raised, with a notice.
	Floor float64 `yaml:"floor" above:"0" below:"1"`
}

func init() {
	stage.Register(stage.Def[fourierParams]{
		Info: info("deseasonalize.fourier", "Divide out a time-of-day pattern fitted by a flexible Fourier form.",
			"name (c0, c1, cos1, sin1, ...), value, se (White's)."),
		Defaults: fourierParams{series: defaultSeries, Order: 3, Degree: 1, Floor: defaultFloor},
		Check:    fourierParams.check,
		Run:      runFourier,
	})
	stage.Register(stage.Def[polynomialParams]{
		Info: info("deseasonalize.polynomial", "Divide out a polynomial and Fourier pattern whose size is chosen by cross-validation.",
			"name (beta0, beta1, cos1, sin1, ...), value, se (White's).",
			stage.Port{Name: "cv", Doc: "p, q, cv (the mean squared leave-one-out error), chosen."}),
		Defaults: polynomialParams{series: defaultSeries, P: []int{1, 2, 3}, MaxQ: 25, Floor: defaultFloor},
		Check: func(p polynomialParams) error {
			if len(p.P) == 0 {
				return stage.BadParam("p", "must list at least one degree")
			}
			return p.check()
		},
		Run: runPolynomial,
	})
}

func runFourier(task *stage.Task, p fourierParams) error {
	s, err := readSample(task, p.series)
	if err != nil {
		return err
	}
	return s.smooth(basis{p.Degree, p.Order}, form{prefix: "c", dayLength: 1, relative: true, floor: p.Floor})
}

func runPolynomial(task *stage.Task, p polynomialParams) error {
	s, err := readSample(task, p.series)
	if err != nil {
		return err
	}
	t, y := s.known()
	var degrees, orders []int64
	var scores []float64
	best := -1
	for _, degree := range p.P {
		for q, score := range (basis{degree, p.MaxQ}).crossValidation(task.Context(), t, y) {
			if !math.IsNaN(score) && (best < 0 || score < scores[best]) {
				best = len(scores)
			}
			degrees = append(degrees, int64(degree))
			orders = append(orders, int64(q+1))
			scores = append(scores, score)
		}
	}
	if err := task.Context().Err(); err != nil {
		return err
	}
	if best < 0 {
		return stage.Skip("%d values of %s are too few to cross-validate a pattern", len(y), p.Column)
	}
	chosen := make([]bool, len(scores))
	chosen[best] = true
	s.emit("cv", table.IntColumn("p", degrees), table.IntColumn("q", orders), table.FloatColumn("cv", scores), table.BoolColumn("chosen", chosen))
	return s.smooth(basis{int(degrees[best]), int(orders[best])}, form{prefix: "beta", dayLength: 2 * math.Pi, floor: p.Floor})
}

// form is how a paper writes its regression.
type form struct {
	prefix    string  // of the polynomial's coefficients
	dayLength float64 // in the polynomial's variable
	relative  bool    // the series is first divided by its mean
	floor     float64
}

// smooth fits a basis and makes the outputs.
func (s *sample) smooth(b basis, f form) error {
	t, y := s.known()
	mean, err := s.positiveMean(y)
	if err != nil {
		return err
	}
	if f.relative {
		vecmath.Scale(y, y, 1/mean)
		mean = 1
	}
	value, se, err := s.estimates(b.regress(t, y), b.size(), len(y))
	if err != nil {
		return err
	}
	var names []string
	shown := slices.Clone(value)
	unit := 1.0
	for power := range b.degree + 1 {
		names = append(names, fmt.Sprint(f.prefix, power))
		shown[power] /= unit
		se[power] /= unit
		unit *= f.dayLength
	}
	for q := 1; q <= b.order; q++ {
		names = append(names, fmt.Sprint("cos", q), fmt.Sprint("sin", q))
	}
	s.emit("coefficients", table.StringColumn("name", names), table.FloatColumn("value", shown), table.FloatColumn("se", se))
	s.finishAbove(f.floor, mean, func(elapsed []float64) []float64 {
		fractions := make([]float64, len(elapsed))
		vecmath.Scale(fractions, elapsed, 1/s.length())
		return b.values(value, fractions)
	})
	return nil
}
