//go:build avo

// This program generates msacd's kernels. They follow forward.go and gradient.go operation by operation,
// with a regime in each lane.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

type vec = vecgen.Vec

var asm = vecgen.Asm

// The rows of the constants, as in lanes.go.
const (
	startRow = 4 + iota
	betaRow
	powerRow
	shiftRow
	tailRow
	constantRow
	weightRow
)

// sweep is a loop over the durations.
type sweep struct {
	vecgen.ISA
	constants, stride, i reg.Register
}

func main() {
	kernel("forward", "mixture, ratio, predicted, filtered", "mixture", false, func(s sweep) func() {
		predicted := s.row(startRow)
		return func() { s.update(predicted, s.gather("ratio")) }
	})
	kernel("smooth", "ratio, byPredicted", "ratio", true, func(s sweep) func() {
		ahead := s.row(startRow)
		return func() {
			s.Store(ahead, s.Mul(s.gather("ratio"), s.transform(ahead)))
			s.scatter("byPredicted", ahead)
		}
	})
	const coupledSlices = "logX, weighted, mixture, scales, h, u, pull, ratio, predicted, filtered"
	kernel("coupledBurr", coupledSlices, "logX", false, func(s sweep) func() { return s.coupled(s.burr) })
	kernel("coupledGamma", coupledSlices, "logX", false, func(s sweep) func() { return s.coupled(s.gamma) })
	kernel("backward", "ratio, predicted, filtered, pull, slope, weight, byPredicted, byState", "ratio", true, sweep.backward)
	vecgen.Generate("msacd")
}

// kernel emits a sweep as long as the slice counted. begin sets up the registers and returns the loop's body.
func kernel(name, slices, counted string, backwards bool, begin func(sweep) func()) {
	vecgen.NarrowKernel(name, "c *[11][4]float64, stride int, "+slices+" []float64", func(g vecgen.ISA) reg.Register {
		s := sweep{g, vecgen.Word("c"), vecgen.Word("stride"), asm.GP64()}
		asm.SHLQ(operand.U8(3), s.stride)
		body, done, count := begin(s), vecgen.Zeroed(), vecgen.Len(counted)
		vecgen.While(done, count, func() {
			asm.MOVQ(done, s.i)
			if backwards {
				asm.NOTQ(s.i)
				asm.ADDQ(count, s.i)
			}
			body()
			asm.INCQ(done)
		})
		return done
	})
}

func (s sweep) row(row int) vec { return s.Load(operand.Mem{Base: s.constants, Disp: 32 * row}) }

func (s sweep) at(slice string) operand.Mem { return vecgen.At(vecgen.Base(slice), s.i, 0) }

// places addresses the current duration in each of the four tracks.
func (s sweep) places(slice string) [4]operand.Mem {
	first, third := asm.GP64(), asm.GP64()
	asm.LEAQ(s.at(slice), first)
	asm.LEAQ(operand.Mem{Base: first, Index: s.stride, Scale: 2}, third)
	return [4]operand.Mem{{Base: first}, {Base: first, Index: s.stride, Scale: 1}, {Base: third}, {Base: third, Index: s.stride, Scale: 1}}
}

func (s sweep) gather(slice string) vec {
	places := s.places(slice)
	v := s.Broadcast(places[0])
	for lane := 1; lane < 4; lane++ {
		asm.VBLENDPD(operand.U8(1<<lane), s.Broadcast(places[lane]), v, v)
	}
	return v
}

func (s sweep) scatter(slice string, v vec) {
	places, high := s.places(slice), asm.XMM()
	asm.VEXTRACTF128(operand.U8(1), v, high)
	asm.VMOVSD(v.AsX(), places[0])
	asm.VMOVHPD(v.AsX(), places[1])
	asm.VMOVSD(high, places[2])
	asm.VMOVHPD(high, places[3])
}

func (s sweep) permute(v vec, order uint8) vec {
	moved := s.New()
	asm.VPERMPD(operand.U8(order), v, moved)
	return moved
}

// fold combines the lanes in pairs, then the pairs, and leaves the result in every lane.
func (s sweep) fold(instruction func(...operand.Op), v vec) vec {
	swapped := s.New()
	asm.VPERMILPD(operand.U8(0b0101), v, swapped)
	v = s.Apply(instruction, v, swapped)
	return s.Apply(instruction, v, s.permute(v, 0b01001110))
}

// transform multiplies by the matrix in the first four rows.
func (s sweep) transform(v vec) vec {
	sum := s.Mul(s.row(0), s.permute(v, 0))
	for lane := 1; lane < 4; lane++ {
		sum = s.Add(sum, s.Mul(s.row(lane), s.permute(v, uint8(0b01010101*lane))))
	}
	return sum
}

func (s sweep) update(predicted, density vec) {
	s.scatter("predicted", predicted)
	joint := s.Mul(predicted, density)
	mixture := s.fold(asm.VADDPD, joint)
	inverse := s.Div(s.Const(1), mixture)
	s.Store(predicted, s.Mul(s.transform(joint), inverse))
	asm.VMOVSD(mixture.AsX(), s.at("mixture"))
	s.scatter("ratio", s.Mul(density, inverse))
	s.scatter("filtered", s.Mul(joint, inverse))
}

func (s sweep) burr(z, w vec) vec {
	scaled := s.Mul(s.row(tailRow), w)
	sum := s.Add(s.Const(1), scaled)
	lost := s.Div(s.Sub(scaled, s.Sub(sum, s.Const(1))), sum)
	return s.Sub(s.Add(s.row(constantRow), z), s.Mul(s.row(weightRow), s.Add(s.Log(sum), lost)))
}

func (s sweep) gamma(z, w vec) vec {
	return s.Sub(s.Add(s.row(constantRow), s.Mul(s.row(tailRow), z)), w)
}

func (s sweep) coupled(logDensity func(z, w vec) vec) func() {
	predicted, weighted := s.row(startRow), s.Broadcast(operand.Mem{Base: vecgen.Base("weighted"), Disp: -8})
	return func() {
		h := s.Add(s.gather("h"), s.Mul(s.row(betaRow), weighted))
		u := s.Sub(s.Broadcast(s.at("logX")), h)
		s.scatter("h", h)
		s.scatter("u", u)
		z := s.Mul(s.row(powerRow), s.Add(u, s.row(shiftRow)))
		w, psi := s.Exp(z), s.Exp(h)
		mean := s.fold(asm.VADDPD, s.Mul(predicted, psi))
		s.scatter("pull", s.Mul(psi, s.Div(s.Const(1), mean)))
		logs := logDensity(z, w)
		s.Store(weighted, s.Log(mean))
		asm.VMOVSD(weighted.AsX(), s.at("weighted"))
		scale := s.fold(asm.VMAXPD, logs)
		asm.VMOVSD(scale.AsX(), s.at("scales"))
		s.update(predicted, s.Exp(s.Sub(logs, scale)))
	}
}

func (s sweep) backward() func() {
	ahead, byState := s.Const(0), s.Const(0)
	return func() {
		byFiltered := s.transform(ahead)
		byWeighted := s.fold(asm.VADDPD, s.Mul(s.row(betaRow), byState))
		common := s.Sub(s.Const(1), s.fold(asm.VADDPD, s.Mul(byFiltered, s.gather("filtered"))))
		direct, pulled := s.Mul(s.gather("ratio"), s.Add(byFiltered, common)), s.Mul(byWeighted, s.gather("pull"))
		s.Store(ahead, s.Add(direct, pulled))
		predicted := s.gather("predicted")
		weight := s.Mul(predicted, direct)
		s.Store(byState, s.Sub(s.Mul(predicted, pulled), s.Mul(weight, s.gather("slope"))))
		s.scatter("weight", weight)
		s.scatter("byPredicted", ahead)
		s.scatter("byState", byState)
	}
}
