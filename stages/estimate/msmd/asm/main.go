//go:build avo

// This program generates the filter's kernels. They follow passes.go operation by operation.
//
// A tile is the states that differ only in the five slowest components. It fits in
// eight registers, where it is weighted and mixed. Further components are mixed in memory.
package main

import (
	"math/bits"
	"strconv"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

const (
	lanes     = 4
	laneBits  = 2
	tileBits  = 5
	blockSize = 256
)

// The parts of the backward pass's sums, in elements.
const (
	flips = iota * 16 * lanes
	visits
	exposure
)

type vec = vecgen.Vec

var asm = vecgen.Asm

// shape emits the code for one number of components.
type shape struct {
	vecgen.ISA
	bits  int  // components within a tile
	tiled bool // there are more, known only at run time
}

func main() {
	for k := laneBits; k <= tileBits+1; k++ {
		name := strconv.Itoa(k)
		if k > tileBits {
			name = "Tiled"
		}
		of := func(g vecgen.ISA) shape { return shape{g, min(k, tileBits), k > tileBits} }
		vecgen.NarrowKernel("forward"+name, "states []float64, stride, size int, odds, weights, scales []float64",
			func(g vecgen.ISA) reg.Register { return of(g).forward() })
		vecgen.NarrowKernel("backward"+name, "future, history, durations, odds, weights, scales []float64, sum *[3][16][4]float64",
			func(g vecgen.ISA) reg.Register { return of(g).backward() })
	}
	vecgen.Generate("msmd")
}

func (g shape) forward() reg.Register {
	t, steps := vecgen.Zeroed(), vecgen.Len("scales")
	asm.DECQ(steps)
	from, odds, size := vecgen.Base("states"), vecgen.Base("odds"), vecgen.Word("size")
	scale := g.Broadcast(element(vecgen.Base("scales"), 0))
	vecgen.While(t, steps, func() {
		to := address(vecgen.At(from, vecgen.Word("stride"), 0))
		sum := g.Const(0)
		g.eachTile(size, func(first, level reg.Register) {
			tile := g.weigh(vecgen.At(from, first, 0), t, level, scale)
			if g.tiled {
				asm.VADDPD(g.fold(tile, 0, 1), sum, sum)
			} else {
				g.Store(sum, g.fold(tile, 0, 1))
			}
			g.mixTile(vecgen.At(to, first, 0), tile, odds)
		})
		pairs := g.Add(sum, g.partner(sum, 1))
		asm.VDIVPD(g.Add(pairs, g.partner(pairs, 0)), g.Const(1), scale)
		asm.VMOVSD(scale.AsX(), vecgen.At(vecgen.Base("scales"), t, 1))
		g.mixAcrossTiles(to, size, odds)
		asm.MOVQ(to, from)
		asm.INCQ(t)
	})
	return t
}

func (g shape) backward() reg.Register {
	future, size, odds, sum := vecgen.Base("future"), vecgen.Len("future"), vecgen.Base("odds"), vecgen.Word("sum")
	t := vecgen.Len("durations")
	vecgen.While(vecgen.Zeroed(), t, func() {
		asm.DECQ(t)
		history := clone(t)
		asm.IMULQ(size, history)
		asm.LEAQ(vecgen.At(vecgen.Base("history"), history, 0), history)
		scale := g.Broadcast(vecgen.At(vecgen.Base("scales"), t, 0))
		g.eachTile(size, func(first, level reg.Register) {
			tile := g.weigh(vecgen.At(future, first, 0), t, level, scale)
			predicted := element(address(vecgen.At(history, first, 0)), 0)
			g.addVisits(sum, level, tile, predicted, g.Broadcast(vecgen.At(vecgen.Base("durations"), t, 0)))
			for j := range g.bits {
				g.addFlips(element(sum, flips+j*lanes), tile, predicted, j)
			}
			g.addFlipsAcrossTiles(sum, tile, history, first, size)
			g.mixTile(vecgen.At(future, first, 0), tile, odds)
		})
		g.mixAcrossTiles(future, size, odds)
	})
	return vecgen.Len("durations")
}

// eachTile gives body the first state of each tile, and that state's level.
func (g shape) eachTile(size reg.Register, body func(first, level reg.Register)) {
	first := vecgen.Zeroed()
	if !g.tiled {
		body(first, first)
		return
	}
	vecgen.While(first, size, func() {
		level := asm.GP64()
		asm.POPCNTQ(first, level)
		body(first, level)
		asm.ADDQ(operand.Imm(1<<tileBits), first)
	})
}

func (g shape) vectors() int { return 1 << (g.bits - laneBits) }

// weigh loads a tile times its weights. The lanes of a vector are at levels c, c+1, c+1 and c+2.
func (g shape) weigh(from operand.Mem, t, level reg.Register, scale vec) []vec {
	column := clone(t)
	if g.tiled {
		asm.IMUL3Q(operand.U32(blockSize), level, column)
		asm.ADDQ(t, column)
	}
	weights := vecgen.Base("weights")
	at := func(c int) vec { return g.Broadcast(vecgen.At(weights, column, c*blockSize)) }
	tile := make([]vec, g.vectors())
	low, middle := at(0), at(1)
	for c := range g.bits - laneBits + 1 {
		high, weight := at(c+2), g.New()
		asm.VBLENDPD(operand.U8(0b0110), middle, low, weight)
		asm.VBLENDPD(operand.U8(0b1000), high, weight, weight)
		asm.VMULPD(scale, weight, weight)
		for v := range tile {
			if bits.OnesCount(uint(v)) == c {
				tile[v] = g.Apply(asm.VMULPD, weight, vector(from, v))
			}
		}
		low, middle = middle, high
	}
	return tile
}

// fold adds every step-th vector of a tile from the first, in the order that halving does.
func (g shape) fold(tile []vec, first, step int) vec {
	if step == len(tile) {
		return tile[first]
	}
	return g.Add(g.fold(tile, first, 2*step), g.fold(tile, first+step, 2*step))
}

// partner exchanges the lanes that differ in component j.
func (g shape) partner(v vec, j int) vec {
	swapped := g.New()
	if j == 0 {
		asm.VPERMILPD(operand.U8(0b0101), v, swapped)
	} else {
		asm.VPERM2F128(operand.U8(1), v, v, swapped)
	}
	return swapped
}

func (g shape) mixTile(to operand.Mem, tile []vec, odds reg.Register) {
	for j := range g.bits {
		r := g.Broadcast(element(odds, j))
		if j >= laneBits {
			g.mixPairs(tile, 1<<(j-laneBits), r)
			continue
		}
		for _, v := range tile {
			g.FMA(r, g.partner(v, j), v)
		}
	}
	for v := range tile {
		g.Store(vector(to, v), tile[v])
	}
}

// mixPairs mixes the vectors whose indices differ in one bit.
func (g shape) mixPairs(vectors []vec, bit int, r vec) {
	for v, low := range vectors {
		if v&bit == 0 {
			vectors[v] = g.FMA(r, vectors[v+bit], g.Load(low))
			g.FMA(r, low, vectors[v+bit])
		}
	}
}

// mixAcrossTiles mixes the remaining components, two in each sweep while two are left.
func (g shape) mixAcrossTiles(states, size, odds reg.Register) {
	if !g.tiled {
		return
	}
	span, next, half := constant(1<<tileBits), address(element(odds, tileBits)), clone(size)
	asm.SHRQ(operand.Imm(1), half)
	vecgen.While(span, half, func() { g.sweep(states, size, span, next, 2) })
	vecgen.While(span, size, func() { g.sweep(states, size, span, next, 1) })
}

// sweep mixes count components, the first of which separates states by span. It advances span and odds.
func (g shape) sweep(states, size, span, odds reg.Register, count int) {
	r := make([]vec, count)
	for j := range r {
		r[j] = g.Broadcast(element(odds, j))
	}
	at, end := clone(states), address(vecgen.At(states, size, 0))
	triple := address(operand.Mem{Base: span, Index: span, Scale: 2})
	rows := []operand.Mem{element(at, 0), vecgen.At(at, span, 0), {}, vecgen.At(at, triple, 0)}[:1<<count]
	vecgen.While(at, end, func() {
		second := address(rows[1])
		stop := clone(second)
		vecgen.While(at, stop, func() {
			if count == 2 {
				rows[2] = vecgen.At(second, span, 0)
			}
			for v := range 4 {
				group := make([]vec, len(rows))
				for i, row := range rows {
					group[i] = g.Load(vector(row, v))
				}
				for j := range r {
					g.mixPairs(group, 1<<j, r[j])
				}
				for i, row := range rows {
					g.Store(vector(row, v), group[i])
				}
			}
			asm.ADDQ(operand.U32(4*lanes*8), at)
			asm.ADDQ(operand.U32(4*lanes*8), second)
		})
		asm.LEAQ(rows[len(rows)-1], at)
	})
	asm.SHLQ(operand.Imm(uint64(count)), span)
	asm.ADDQ(operand.Imm(uint64(8*count)), odds)
}

func (g shape) addVisits(sum, level reg.Register, tile []vec, predicted operand.Mem, duration vec) {
	offset := clone(level)
	asm.SHLQ(operand.Imm(laneBits), offset)
	for c := range g.bits - laneBits + 1 {
		visitsAt, exposureAt := vecgen.At(sum, offset, visits+c*lanes), vecgen.At(sum, offset, exposure+c*lanes)
		visited, exposed := g.Load(visitsAt), g.Load(exposureAt)
		for v := range tile {
			if bits.OnesCount(uint(v)) == c {
				smoothed := g.Apply(asm.VMULPD, tile[v], vector(predicted, v))
				visited = g.Add(visited, smoothed)
				g.FMA(duration, smoothed, exposed)
			}
		}
		g.Store(visitsAt, visited)
		g.Store(exposureAt, exposed)
	}
}

// addFlips adds the tile times the prediction with component j changed; a negative j changes none.
func (g shape) addFlips(to operand.Mem, tile []vec, predicted operand.Mem, j int) {
	sum := g.Load(to)
	for v := range tile {
		switch {
		case j < 0:
			asm.VFMADD231PD(vector(predicted, v), tile[v], sum)
		case j < laneBits:
			g.FMA(tile[v], g.partner(g.Load(vector(predicted, v)), j), sum)
		default:
			asm.VFMADD231PD(vector(predicted, v^1<<(j-laneBits)), tile[v], sum)
		}
	}
	g.Store(to, sum)
}

func (g shape) addFlipsAcrossTiles(sum reg.Register, tile []vec, history, first, size reg.Register) {
	if !g.tiled {
		return
	}
	bit, to := constant(1<<tileBits), address(element(sum, flips+tileBits*lanes))
	vecgen.While(bit, size, func() {
		other := clone(first)
		asm.XORQ(bit, other)
		g.addFlips(element(to, 0), tile, element(address(vecgen.At(history, other, 0)), 0), -1)
		asm.ADDQ(operand.Imm(8*lanes), to)
		asm.ADDQ(bit, bit)
	})
}

func element(base reg.Register, i int) operand.Mem { return operand.Mem{Base: base, Disp: 8 * i} }
func vector(base operand.Mem, v int) operand.Mem   { return base.Offset(8 * lanes * v) }

func address(of operand.Mem) reg.Register {
	r := asm.GP64()
	asm.LEAQ(of, r)
	return r
}

func clone(of operand.Op) reg.Register {
	r := asm.GP64()
	asm.MOVQ(of, r)
	return r
}

func constant(n uint32) reg.Register { return clone(operand.U32(n)) }
