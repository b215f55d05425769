//go:build avo

// This program generates intraday's kernels.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

func main() {
	vecgen.NarrowKernel("tripower", "dst, logPrice []float64, stride int", func(g vecgen.ISA) reg.Register {
		dst := vecgen.Base("dst")
		return tripower(g, "dst", func(i reg.Register, j int, term vecgen.Vec) { g.Store(vecgen.At(dst, i, j*g.Lanes), term) })
	})
	// logPrice is as long as the terms are many, and is read 3*stride beyond that.
	vecgen.NarrowKernel("tripowerSum", "sums *[4]float64, logPrice []float64, stride int", func(g vecgen.ISA) reg.Register {
		sum := g.Const(0)
		defer g.Store(operand.Mem{Base: vecgen.Word("sums")}, sum)
		return tripower(g, "logPrice", func(_ reg.Register, _ int, term vecgen.Vec) { vecgen.Asm.VADDPD(term, sum, sum) })
	})
	vecgen.NarrowKernel("rising", "times, dates []int64", rising)
	vecgen.NarrowKernel("since", "dst []float64, times []int64, open int64", since)
	vecgen.Generate("intraday")
}

// rising counts, in whole registers, the leading rows that the next row follows on the same date at a later
// time. It reads one row beyond its slices.
func rising(g vecgen.ISA) reg.Register {
	asm := vecgen.Asm
	times, dates := vecgen.Base("times"), vecgen.Base("dates")
	defer asm.Label("stop")
	return vecgen.Blocks("times", g.Lanes, func(i reg.Register) {
		later, same, mask := g.New(), g.New(), asm.GP32()
		asm.VPCMPGTQ(vecgen.At(times, i, 0), g.Load(vecgen.At(times, i, 1)), later)
		asm.VPCMPEQQ(vecgen.At(dates, i, 1), g.Load(vecgen.At(dates, i, 0)), same)
		asm.VMOVMSKPD(g.And(later, same), mask)
		asm.CMPL(mask, operand.U8(15))
		asm.JNE(operand.LabelRef("stop"))
	})
}

// since converts whole numbers below 2^52 by making them the fraction of that float.
func since(g vecgen.ISA) reg.Register {
	dst, times, open := vecgen.Base("dst"), vecgen.Base("times"), g.Scalar("open")
	carrier, second := g.Const(0x1p52), g.Const(1e9)
	return vecgen.Blocks("dst", g.Lanes, func(i reg.Register) {
		elapsed := g.Apply(vecgen.Asm.VPSUBQ, g.Load(vecgen.At(times, i, 0)), open)
		g.Store(vecgen.At(dst, i, 0), g.Div(g.Sub(g.Or(elapsed, carrier), carrier), second))
	})
}

// tripower follows tripowerTerm, for as many terms as the named slice is long. It takes several
// registers through each step together, because one term is a long chain of dependent operations.
func tripower(g vecgen.ISA, length string, use func(i reg.Register, j int, term vecgen.Vec)) reg.Register {
	stride := vecgen.Word("stride")
	prices := []reg.Register{vecgen.Base("logPrice")}
	for k := range 3 {
		next := vecgen.Asm.GP64()
		vecgen.Asm.LEAQ(vecgen.At(prices[k], stride, 0), next)
		prices = append(prices, next)
	}
	terms := func(i reg.Register, together int) {
		var x, y, e [4]vecgen.Vec
		each := func(step func(j int)) {
			for j := range together {
				step(j)
			}
		}
		each(func(j int) {
			var p [4]vecgen.Vec
			for k, base := range prices {
				p[k] = g.Load(vecgen.At(base, i, j*g.Lanes))
			}
			x[j] = g.And(g.Mul(g.Mul(g.Sub(p[1], p[0]), g.Sub(p[2], p[1])), g.Sub(p[3], p[2])), g.Bits(1<<63-1))
		})
		each(func(j int) {
			third := g.Apply(vecgen.Asm.VPMULUDQ, g.ShiftRight(x[j], 32), g.Bits(0x55555555))
			y[j] = g.Apply(vecgen.Asm.VPSUBQ, g.Bits(0x553ef0ff00000000), third)
		})
		each(func(j int) { e[j] = oneLess(g, g.Mul(x[j], y[j]), g.Mul(y[j], y[j])) })
		each(func(j int) {
			series := g.FMA(g.FMA(g.Linear(e[j], 35.0/243, 14.0/81), e[j], g.Const(2.0/9)), e[j], g.Const(1.0/3))
			y[j] = g.FMA(g.Mul(y[j], e[j]), series, y[j])
		})
		each(func(j int) {
			x[j] = g.Mul(x[j], y[j])
			e[j] = oneLess(g, x[j], g.Mul(y[j], y[j]))
		})
		each(func(j int) {
			use(i, j, g.FMA(g.Mul(x[j], e[j]), g.Linear(e[j], 2.0/9, 1.0/3), x[j]))
		})
	}
	i, n := vecgen.Blocks(length, 4*g.Lanes, func(i reg.Register) { terms(i, 4) }), vecgen.Len(length)
	vecgen.Asm.ANDQ(operand.I8(-4), n)
	vecgen.While(i, n, func() {
		terms(i, 1)
		vecgen.Asm.ADDQ(operand.U8(4), i)
	})
	return i
}

// oneLess returns 1 - a*b, rounded once.
func oneLess(g vecgen.ISA, a, b vecgen.Vec) vecgen.Vec {
	result := g.Const(1)
	vecgen.Asm.VFNMADD231PD(b, a, result)
	return result
}
