//go:build avo

package vecgen

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Vec is a vector register. Operations return a new one and spare their operands.
type Vec = reg.VecVirtual

// New returns an unset register.
func (g ISA) New() Vec {
	if g.Wide() {
		return Asm.ZMM()
	}
	return Asm.YMM()
}

// Load reads a whole register from memory or from another register.
func (g ISA) Load(from operand.Op) Vec {
	v := g.New()
	Asm.VMOVUPD(from, v)
	return v
}

// Store writes v to memory or to another register.
func (g ISA) Store(to operand.Op, v Vec) { Asm.VMOVUPD(v, to) }

// Broadcast fills the lanes with one float64 in memory.
func (g ISA) Broadcast(from operand.Mem) Vec {
	v := g.New()
	Asm.VBROADCASTSD(from, v)
	return v
}

// Scalar fills the lanes with a float64 parameter.
func (g ISA) Scalar(param string) Vec {
	basic, err := Asm.Param(param).Resolve()
	check(err)
	return g.Broadcast(basic.Addr)
}

var constants = map[uint64]operand.Mem{}

// Bits fills the lanes with a bit pattern.
func (g ISA) Bits(bits uint64) Vec {
	if _, ok := constants[bits]; !ok {
		constants[bits] = Asm.ConstData(fmt.Sprintf("x%016x", bits), operand.U64(bits))
	}
	return g.Broadcast(constants[bits])
}

// Const fills the lanes with a number.
func (g ISA) Const(x float64) Vec { return g.Bits(math.Float64bits(x)) }

// Apply emits an instruction of two operands, given in Intel's order.
func (g ISA) Apply(instruction func(...operand.Op), a Vec, b operand.Op) Vec {
	v := g.New()
	instruction(b, a, v)
	return v
}

// Arithmetic on float64 lanes.

func (g ISA) Add(a, b Vec) Vec { return g.Apply(Asm.VADDPD, a, b) }
func (g ISA) Sub(a, b Vec) Vec { return g.Apply(Asm.VSUBPD, a, b) }
func (g ISA) Mul(a, b Vec) Vec { return g.Apply(Asm.VMULPD, a, b) }
func (g ISA) Div(a, b Vec) Vec { return g.Apply(Asm.VDIVPD, a, b) }
func (g ISA) Neg(a Vec) Vec    { return g.Xor(a, g.Bits(1<<63)) }

// Arithmetic on 64-bit words.

func (g ISA) And(a, b Vec) Vec              { return g.Apply(Asm.VANDPD, a, b) }
func (g ISA) Or(a, b Vec) Vec               { return g.Apply(Asm.VORPD, a, b) }
func (g ISA) Xor(a, b Vec) Vec              { return g.Apply(Asm.VXORPD, a, b) }
func (g ISA) AddWords(a, b Vec) Vec         { return g.Apply(Asm.VPADDQ, a, b) }
func (g ISA) ShiftLeft(a Vec, n uint8) Vec  { return g.Apply(Asm.VPSLLQ, a, operand.U8(n)) }
func (g ISA) ShiftRight(a Vec, n uint8) Vec { return g.Apply(Asm.VPSRLQ, a, operand.U8(n)) }

// RotateLeft rotates each word.
func (g ISA) RotateLeft(a Vec, n uint8) Vec {
	if g.Wide() {
		return g.Apply(Asm.VPROLQ, a, operand.U8(n))
	}
	return g.Or(g.ShiftLeft(a, n), g.ShiftRight(a, 64-n))
}

// Sqrt returns the square roots.
func (g ISA) Sqrt(a Vec) Vec {
	v := g.New()
	Asm.VSQRTPD(a, v)
	return v
}

// FMA returns a*b + c, rounded once. It overwrites c, so pass Load(c) to keep it.
func (g ISA) FMA(a, b, c Vec) Vec {
	Asm.VFMADD231PD(b, a, c)
	return c
}

// Linear returns x*slope + intercept, rounded once.
func (g ISA) Linear(x Vec, slope, intercept float64) Vec {
	return g.FMA(x, g.Const(slope), g.Const(intercept))
}

// Comparison is a predicate of VCMPPD. Those below are false for NaN.
type Comparison uint8

// The comparisons.
const (
	Equal   Comparison = 0x00
	Less    Comparison = 0x11
	Greater Comparison = 0x1e
)

// Where compares each lane with a bound, and returns a function that picks lanes by the result.
func (g ISA) Where(x Vec, is Comparison, bound float64) func(then, otherwise Vec) Vec {
	var mask reg.Register = g.New()
	if g.Wide() {
		mask = Asm.K()
	}
	Asm.VCMPPD(operand.U8(is), g.Const(bound), x, mask)
	return func(then, otherwise Vec) Vec {
		v := g.New()
		if g.Wide() {
			Asm.VBLENDMPD(then, otherwise, mask, v)
		} else {
			Asm.VBLENDVPD(mask, then, otherwise, v)
		}
		return v
	}
}
