//go:build avo

package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

// These follow the plain twins in lanes.go.

type vec = vecgen.Vec

var asm = vecgen.Asm

// carried loads the rows of an array parameter, and returns them with the function that stores them back.
func carried(g vecgen.ISA, param string, rows int) (values []vec, store func()) {
	at := operand.Mem{Base: vecgen.Word(param)}
	for k := range rows {
		values = append(values, g.Load(at.Offset(32*k)))
	}
	return values, func() {
		for k, v := range values {
			g.Store(at.Offset(32*k), v)
		}
	}
}

// filter sets state = beta*state + x.
func filter(state, beta, x vec) { asm.VFMADD213PD(x, beta, state) }

// productLess returns a*b - c, and overwrites c.
func productLess(a, b, c vec) vec {
	asm.VFMSUB231PD(b, a, c)
	return c
}

// quadOf addresses quad k of the jacobian's step that starts at element i of the series.
func quadOf(jacobian, i reg.Register) func(k int) operand.Mem {
	scaled := asm.GP64()
	asm.LEAQ(operand.Mem{Base: i, Index: i, Scale: 1}, scaled)
	asm.ADDQ(scaled, scaled)
	return func(k int) operand.Mem { return vecgen.At(jacobian, scaled, 4*k) }
}

func quickExp(g vecgen.ISA, x vec) vec {
	const rounder = 0x1.8p52
	shifted := g.Linear(x, math.Log2E, rounder)
	r := g.FMA(g.Sub(shifted, g.Const(rounder)), g.Const(-math.Ln2), x)
	r2 := g.Mul(r, r)
	low := g.FMA(g.Linear(r, 1.0/6, 1.0/2), r2, g.Add(r, g.Const(1)))
	high := g.FMA(g.FMA(r2, g.Const(1.0/40320), g.Linear(r, 1.0/5040, 1.0/720)), r2, g.Linear(r, 1.0/120, 1.0/24))
	return g.AddWords(g.FMA(high, g.Mul(r2, r2), low), g.ShiftLeft(shifted, 52))
}

func sources(g vecgen.ISA) reg.Register {
	ends, store := carried(g, "ends", 5)
	sAt, slopeAt, logX := vecgen.Base("s"), vecgen.Base("slope"), vecgen.Base("logX")
	beta, lambda, inverse := g.Scalar("beta"), g.Scalar("lambda"), g.Scalar("inverse")
	defer store()
	return vecgen.Blocks("logX", 4, func(i reg.Register) {
		lx := g.Load(vecgen.At(logX, i, 0))
		power := quickExp(g, g.Mul(lambda, lx))
		s := g.Mul(g.Sub(power, g.Const(1)), inverse)
		slope := g.Mul(productLess(power, lx, g.Load(s)), inverse)
		g.Store(vecgen.At(sAt, i, 0), s)
		g.Store(vecgen.At(slopeAt, i, 0), slope)
		filter(ends[1], beta, ends[0])
		filter(ends[0], beta, s)
		filter(ends[2], beta, slope)
		asm.VADDPD(s, ends[3], ends[3])
		asm.VADDPD(slope, ends[4], ends[4])
	})
}

func means(g vecgen.ISA) reg.Register {
	state, store := carried(g, "state", 4)
	least := operand.Mem{Base: vecgen.Word("state"), Disp: 4 * 32} // registers run short
	greatest := least.Offset(32)
	c, f, d, l := state[0], state[1], state[2], state[3]
	logPsiAt, jacobian, s, slope := vecgen.Base("logPsi"), vecgen.Base("jacobian"), vecgen.Base("s"), vecgen.Base("slope")
	defer store()
	return vecgen.Blocks("logPsi", 4, func(i reg.Register) {
		out := quadOf(jacobian, i)
		y := g.FMA(g.Scalar("alpha"), f, g.Mul(g.Scalar("w"), c))
		u := g.FMA(g.Scalar("lambda"), y, g.Const(1))
		g.Store(least, g.Apply(asm.VMINPD, u, least))
		g.Store(greatest, g.Apply(asm.VMAXPD, u, greatest))
		logPsi := g.Mul(g.LogOfNormal(u), g.Scalar("inverse"))
		g.Store(vecgen.At(logPsiAt, i, 0), logPsi)
		r := g.Div(g.Const(1), u)
		for k, derivative := range state[:3] {
			g.Store(out(k), g.Mul(derivative, r))
		}
		g.Store(out(3), g.FMA(g.Mul(g.Scalar("alpha"), l), r, g.Mul(productLess(y, r, logPsi), g.Scalar("inverse"))))
		beta := g.Scalar("beta")
		filter(c, beta, g.Const(1))
		filter(f, beta, g.Load(vecgen.At(s, i, 0)))
		filter(d, beta, y)
		filter(l, beta, g.Load(vecgen.At(slope, i, 0)))
	})
}

func scores(g vecgen.ISA) reg.Register {
	sums, store := carried(g, "sums", 5)
	logX, logPsiAt, jacobian := vecgen.Base("logX"), vecgen.Base("logPsi"), vecgen.Base("jacobian")
	defer store()
	return vecgen.Blocks("logX", 4, func(i reg.Register) {
		logPsi, in := g.Load(vecgen.At(logPsiAt, i, 0)), quadOf(jacobian, i)
		excess := g.Sub(quickExp(g, g.Sub(g.Load(vecgen.At(logX, i, 0)), logPsi)), g.Const(1))
		for k, sum := range sums[:4] {
			asm.VFMADD231PD(in(k), excess, sum)
		}
		asm.VADDPD(g.Add(excess, logPsi), sums[4], sums[4])
	})
}

func products(g vecgen.ISA) reg.Register {
	sums, store := carried(g, "sums", 10)
	jacobian := vecgen.Base("jacobian")
	defer store()
	return vecgen.Blocks("jacobian", 16, func(i reg.Register) {
		var rows []vec
		next := sums
		for a := range 4 {
			rows = append(rows, g.Load(vecgen.At(jacobian, i, 4*a)))
			for _, other := range rows {
				g.FMA(rows[a], other, next[0])
				next = next[1:]
			}
		}
	})
}

// profile follows profilePlain, in starts.go.
func profile(g vecgen.ISA) reg.Register {
	sums, store := carried(g, "sums", 9)
	betas, _ := carried(g, "betas", 3)
	x := vecgen.Base("x")
	defer store()
	return vecgen.Blocks("x", 1, func(i reg.Register) {
		next := g.Broadcast(vecgen.At(x, i, 0))
		for k, beta := range betas {
			g.FMA(sums[k], next, sums[3+k])
			g.FMA(sums[k], sums[k], sums[6+k])
			filter(sums[k], beta, next)
		}
	})
}
