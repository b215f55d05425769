//go:build avo

package vecgen

import "math"

// These follow vecmath's Exp1 and Log1 operation by operation.

const (
	ln2High       = 0x1.62e42fefa39efp-1
	ln2Low        = math.Ln2 - ln2High
	rounder       = 0x1.8p52
	oneBits       = 0x3ff0000000000000
	halfRoot2Bits = 0x3fe6a09e667f3bcd
)

// Exp returns e^x.
func (g ISA) Exp(x Vec) Vec {
	// With x as the second operand, a NaN passes through.
	x = g.Apply(Asm.VMAXPD, g.Const(-746), g.Apply(Asm.VMINPD, g.Const(710), x))
	k := g.Sub(g.Linear(x, math.Log2E, rounder), g.Const(rounder))
	r := g.FMA(k, g.Const(-ln2Low), g.FMA(k, g.Const(-ln2High), x))

	r2 := g.Mul(r, r)
	r4 := g.Mul(r2, r2)
	low := g.FMA(g.Linear(r, 1.0/120, 1.0/24), r2, g.Linear(r, 1.0/6, 1.0/2))
	mid := g.FMA(g.Linear(r, 1.0/362880, 1.0/40320), r2, g.Linear(r, 1.0/5040, 1.0/720))
	high := g.FMA(g.Linear(r, 1.0/6227020800, 1.0/479001600), r2, g.Linear(r, 1.0/39916800, 1.0/3628800))
	series := g.Add(g.FMA(g.FMA(g.FMA(high, r4, mid), r4, low), r2, r), g.Const(1))

	if g.Wide() {
		return g.Apply(Asm.VSCALEFPD, series, k)
	}
	const biased = rounder + 1023
	half := g.Linear(k, 0.5, biased)
	rest := g.Add(g.Sub(k, g.Sub(half, g.Const(biased))), g.Const(biased))
	return g.Mul(g.Mul(series, g.ShiftLeft(half, 52)), g.ShiftLeft(rest, 52))
}

// Log returns ln x for any x.
func (g ISA) Log(x Vec) Vec {
	subnormal := g.Where(x, Less, 0x1p-1022)
	y := g.log(subnormal(g.Mul(x, g.Const(0x1p54)), x), subnormal(g.Const(0x1p52+1023+54), g.Const(0x1p52+1023)))
	y = g.Where(x, Less, math.Inf(1))(y, x)
	y = g.Where(x, Less, 0)(g.Const(math.NaN()), y)
	return g.Where(x, Equal, 0)(g.Const(math.Inf(-1)), y)
}

// LogOfNormal returns ln x for x that is positive, finite and not subnormal.
func (g ISA) LogOfNormal(x Vec) Vec { return g.log(x, g.Const(0x1p52+1023)) }

// log takes the exponent's bias plus 2^52.
func (g ISA) log(x, bias Vec) Vec {
	bits := g.AddWords(x, g.Bits(oneBits-halfRoot2Bits))
	k := g.Sub(g.Or(g.ShiftRight(bits, 52), g.Const(0x1p52)), bias)
	f := g.Sub(g.AddWords(g.And(bits, g.Bits(1<<52-1)), g.Bits(halfRoot2Bits)), g.Const(1))

	s := g.Div(f, g.Add(f, g.Const(2)))
	z := g.Mul(s, s)
	z2 := g.Mul(z, z)
	z4 := g.Mul(z2, z2)
	low := g.FMA(g.Linear(z, 2.0/9, 2.0/7), z2, g.Linear(z, 2.0/5, 2.0/3))
	high := g.FMA(g.Linear(z, 2.0/17, 2.0/15), z2, g.Linear(z, 2.0/13, 2.0/11))
	series := g.FMA(g.FMA(z4, g.Const(2.0/19), high), z4, low)
	small := g.FMA(s, g.FMA(z, series, g.Neg(f)), g.Mul(k, g.Const(ln2Low)))
	return g.FMA(k, g.Const(ln2High), g.Add(f, small))
}
