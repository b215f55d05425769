//go:build avo

// This program generates vecmath's kernels.
package main

import (
	"math"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

type (
	isa = vecgen.ISA
	vec = vecgen.Vec
)

func main() {
	elementwise("add", "x y", "", func(g isa, v []vec) vec { return g.Add(v[0], v[1]) })
	elementwise("sub", "x y", "", func(g isa, v []vec) vec { return g.Sub(v[0], v[1]) })
	elementwise("mul", "x y", "", func(g isa, v []vec) vec { return g.Mul(v[0], v[1]) })
	elementwise("div", "x y", "", func(g isa, v []vec) vec { return g.Div(v[0], v[1]) })
	elementwise("scale", "x", "a", func(g isa, v []vec) vec { return g.Mul(v[0], v[1]) })
	elementwise("shift", "x", "a", func(g isa, v []vec) vec { return g.Add(v[0], v[1]) })
	elementwise("affine", "x", "a b", func(g isa, v []vec) vec { return g.FMA(v[0], v[1], g.Load(v[2])) })
	elementwise("addScaled", "x y", "a", func(g isa, v []vec) vec { return g.FMA(v[2], v[1], v[0]) })
	elementwise("mulAdd", "x y z", "", func(g isa, v []vec) vec { return g.FMA(v[0], v[1], v[2]) })
	elementwise("abs", "x", "", func(g isa, v []vec) vec { return g.And(v[0], g.Bits(1<<63-1)) })
	elementwise("sqrt", "x", "", func(g isa, v []vec) vec { return g.Sqrt(v[0]) })
	elementwise("reciprocal", "x", "", func(g isa, v []vec) vec { return g.Div(g.Const(1), v[0]) })
	elementwise("exp", "x", "", func(g isa, v []vec) vec { return g.Exp(v[0]) })
	elementwise("log", "x", "", func(g isa, v []vec) vec { return g.Log(v[0]) })
	elementwise("log1p", "x", "", func(g isa, v []vec) vec { return log1p(g, v[0]) })

	reduction("sum", "x", func(g isa, v []vec, sum vec) { vecgen.Asm.VADDPD(v[0], sum, sum) })
	reduction("dot", "x y", func(g isa, v []vec, sum vec) { g.FMA(v[0], v[1], sum) })
	reduction("dot3", "x y z", func(g isa, v []vec, sum vec) { g.FMA(g.Mul(v[0], v[1]), v[2], sum) })
	vecgen.Generate("vecmath")
}

func log1p(g isa, x vec) vec {
	u := g.Add(x, g.Const(1))
	log := g.Log(u)
	corrected := g.Add(log, g.Div(g.Sub(x, g.Sub(u, g.Const(1))), u))
	return g.Where(u, vecgen.Greater, 0)(g.Where(u, vecgen.Less, math.Inf(1))(corrected, log), log)
}

// inputs returns a function that loads the named slices at element i + offset.
func inputs(g isa, slices string) func(i reg.Register, offset int) []vec {
	var bases []reg.Register
	for _, name := range strings.Fields(slices) {
		bases = append(bases, vecgen.Base(name))
	}
	return func(i reg.Register, offset int) (v []vec) {
		for _, base := range bases {
			v = append(v, g.Load(vecgen.At(base, i, offset)))
		}
		return v
	}
}

func declare(names, kind string) string {
	if names == "" {
		return ""
	}
	return ", " + strings.ReplaceAll(names, " ", ", ") + " " + kind
}

// elementwise emits dst[i] = f(the slices' elements, then the scalars).
func elementwise(name, slices, scalars string, f func(isa, []vec) vec) {
	vecgen.Kernel(name, "dst"+declare(slices, "[]float64")+declare(scalars, "float64"), func(g isa) reg.Register {
		dst, load := vecgen.Base("dst"), inputs(g, slices)
		var fixed []vec
		for _, scalar := range strings.Fields(scalars) {
			fixed = append(fixed, g.Scalar(scalar))
		}
		return vecgen.Blocks("dst", g.Lanes, func(i reg.Register) {
			g.Store(vecgen.At(dst, i, 0), f(g, append(load(i, 0), fixed...)))
		})
	})
}

// reduction emits a loop that adds whole blocks into 16 partial sums.
func reduction(name, slices string, add func(g isa, v []vec, sum vec)) {
	vecgen.Kernel(name, "p *[16]float64"+declare(slices, "[]float64"), func(g isa) reg.Register {
		load := inputs(g, slices)
		sums := make([]vec, 16/g.Lanes)
		for j := range sums {
			sums[j] = g.Const(0)
		}
		done := vecgen.Blocks("x", 16, func(i reg.Register) {
			for j, sum := range sums {
				add(g, load(i, j*g.Lanes), sum)
			}
		})
		p := operand.Mem{Base: vecgen.Word("p")}
		for j, sum := range sums {
			g.Store(p.Offset(8*j*g.Lanes), sum)
		}
		return done
	})
}
