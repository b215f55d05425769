//go:build avo

// This program generates rng's kernels. They follow draws.go operation by operation.
package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

const lanes = 8

type vec = vecgen.Vec

// generator is xoshiro256++ in as many lanes as a register has.
type generator struct {
	vecgen.ISA
	state [4]vec
}

func main() {
	kernel("words", "uint64", 1, func(g generator) []vec { return []vec{g.step()} })
	kernel("uniforms", "float64", 1, func(g generator) []vec { return []vec{g.uniform()} })
	kernel("exps", "float64", 1, func(g generator) []vec { return []vec{g.exp()} })
	kernel("normals", "float64", 2, generator.normals)
	vecgen.Generate("rng")
}

// kernel emits a loop that fills dst with `count` draws a lane at a time. AVX2 makes
// two sweeps, each for half of the lanes.
func kernel(name, element string, count int, draw func(generator) []vec) {
	vecgen.Kernel(name, "s *[4][8]uint64, dst []"+element, func(isa vecgen.ISA) (done reg.Register) {
		state, dst := operand.Mem{Base: vecgen.Word("s")}, vecgen.Base("dst")
		for lane := 0; lane < lanes; lane += isa.Lanes {
			g := generator{ISA: isa}
			for word := range g.state {
				g.state[word] = g.Load(state.Offset(8 * (word*lanes + lane)))
			}
			done = vecgen.Blocks("dst", count*lanes, func(i reg.Register) {
				for j, v := range draw(g) {
					g.Store(vecgen.At(dst, i, j*lanes+lane), v)
				}
			})
			for word, v := range g.state {
				g.Store(state.Offset(8*(word*lanes+lane)), v)
			}
		}
		return done
	})
}

func (g generator) step() vec {
	a, b, c, d := g.state[0], g.state[1], g.state[2], g.state[3]
	result := g.AddWords(g.RotateLeft(g.AddWords(a, d), 23), a)
	shifted := g.ShiftLeft(b, 17)
	for _, pair := range [][2]vec{{c, a}, {d, b}, {b, c}, {a, d}, {c, shifted}} {
		vecgen.Asm.VXORPD(pair[1], pair[0], pair[0])
	}
	g.Store(d, g.RotateLeft(d, 45))
	return result
}

func (g generator) oneToTwo(word vec) vec { return g.Or(g.ShiftRight(word, 12), g.Const(1)) }
func (g generator) uniform() vec          { return g.Sub(g.oneToTwo(g.step()), g.Const(1-0x1p-53)) }
func (g generator) exp() vec              { return g.Neg(g.LogOfNormal(g.uniform())) }

func (g generator) normals() []vec {
	radius := g.Sqrt(g.exp())
	word := g.step()
	a := g.Mul(g.Sub(g.oneToTwo(word), g.Const(1.5)), g.Const(math.Pi/2))
	z := g.Mul(a, a)
	sin := g.Mul(a, g.horner(z, -1.0/1307674368000, 1.0/6227020800, -1.0/39916800, 1.0/362880, -1.0/5040, 1.0/120, -1.0/6, 1))
	cos := g.horner(z, 1.0/20922789888000, -1.0/87178291200, 1.0/479001600, -1.0/3628800, 1.0/40320, -1.0/720, 1.0/24, -1.0/2, 1)
	return []vec{
		g.Xor(g.Mul(radius, g.Sub(cos, sin)), g.ShiftLeft(word, 63)),
		g.Xor(g.Mul(radius, g.Add(cos, sin)), g.ShiftLeft(g.ShiftRight(word, 1), 63)),
	}
}

func (g generator) horner(z vec, coefficients ...float64) vec {
	sum := g.Const(coefficients[0])
	for _, c := range coefficients[1:] {
		sum = g.FMA(sum, z, g.Const(c))
	}
	return sum
}
