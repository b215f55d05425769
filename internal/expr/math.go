package expr

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

var mathFunctions = map[string]*function{
	"sqrt": unary(Float, math.Sqrt), "exp": unary(Float, math.Exp), "expm1": unary(Float, math.Expm1),
	"log": unary(Float, math.Log), "log1p": unary(Float, math.Log1p), "log2": unary(Float, math.Log2), "log10": unary(Float, math.Log10),
	"sin": unary(Float, math.Sin), "cos": unary(Float, math.Cos), "tan": unary(Float, math.Tan),
	"atan": unary(Float, math.Atan), "tanh": unary(Float, math.Tanh),
	"floor": rounding(math.Floor), "ceil": rounding(math.Ceil), "int": rounding(math.Trunc),
	"sign": unary(Int, func(x float64) float64 {
		if math.IsNaN(x) {
			return x
		}
		return float64(cmp.Compare(x, 0))
	}),
	"abs": signed(math.Abs, func(n int64) int64 { return max(n, -n) }),
	"round": {
		usage: "x, digits?",
		run:   rounding(math.Round).run,
		ofSeveral: &function{exact: true, run: binary("", func(x, digits float64) float64 {
			scale := math.Pow(10, math.Round(digits))
			return math.Round(x*scale) / scale
		}).run},
	},
	"pow":   binary("x, p", power),
	"gamma": unary(Float, math.Gamma),
	"lgamma": unary(Float, func(x float64) float64 {
		y, _ := math.Lgamma(x)
		return y
	}),

	"dnorm": unary(Float, distuv.UnitNormal.Prob),
	"pnorm": unary(Float, distuv.UnitNormal.CDF),
	"qnorm": unary(Float, func(p float64) float64 {
		if !isProbability(p) {
			return math.NaN()
		}
		return distuv.UnitNormal.Quantile(p)
	}),
	"dchisq": ofValue(func(x, df float64) float64 { return distuv.ChiSquared{K: df}.Prob(x) }),
	"pchisq": ofValue(func(x, df float64) float64 { return distuv.ChiSquared{K: df}.CDF(max(x, 0)) }),
	"pchisq_upper": ofValue(func(x, df float64) float64 {
		if math.IsInf(x, 1) {
			return 0
		}
		return distuv.ChiSquared{K: df}.Survival(x)
	}),
	"qchisq": ofProbability(func(p, df float64) float64 { return distuv.ChiSquared{K: df}.Quantile(p) }),
	"dt":     ofValue(func(x, df float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: df}.Prob(x) }),
	"pt":     ofValue(func(x, df float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: df}.CDF(x) }),
	"qt":     ofProbability(func(p, df float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(p) }),
}

func unary(kind Kind, f func(float64) float64) *function {
	return &function{usage: "x", run: func(c call) (Vector, error) {
		x, err := c.numbers(0)
		if err != nil {
			return Vector{}, err
		}
		return c.generate(kind, func(i int) float64 { return f(at(x, i)) }), nil
	}}
}

func binary(usage string, f func(a, b float64) float64) *function {
	return &function{usage: usage, run: func(c call) (Vector, error) {
		a, errA := c.numbers(0)
		b, errB := c.numbers(1)
		if err := cmp.Or(errA, errB); err != nil {
			return Vector{}, err
		}
		out := make([]float64, c.rows)
		for i := range out {
			out[i] = f(at(a, i), at(b, i))
		}
		return Vector{Kind: Float, Floats: out}, nil
	}}
}

func isProbability(p float64) bool { return 0 <= p && p <= 1 }

// isDegrees bounds degrees of freedom to where gonum's series converge and do not panic.
func isDegrees(df float64) bool { return 1e-3 <= df && df <= 1e12 }

// ofValue makes a density or distribution function, missing where its arguments are out of range.
func ofValue(f func(x, df float64) float64) *function {
	return binary("x, df", func(x, df float64) float64 {
		if math.IsNaN(x) || !isDegrees(df) {
			return math.NaN()
		}
		return f(x, df)
	})
}

// ofProbability is ofValue for a quantile function.
func ofProbability(f func(p, df float64) float64) *function {
	return binary("p, df", func(p, df float64) float64 {
		if !isProbability(p) || !isDegrees(df) {
			return math.NaN()
		}
		return f(p, df)
	})
}
