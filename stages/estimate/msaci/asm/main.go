//go:build avo

// This program generates the kernels of lanes.go and sweep.go, for two regimes.
package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

type vec = vecgen.Vec

// The paper's 20 chains fill five registers of four lanes, so AVX-512 processors run these too.
var (
	g   = vecgen.ISA{Name: "AVX2", Lanes: 4}
	asm = vecgen.Asm
)

const (
	euler, margin = 0.57721566490153286, 1e-9

	quadBytes, rowBytes, siteBytes = 32, 128, 88

	phi, eps, lambda, state              = 0, 1, 2, 3    // quads of a track
	slope, s2, s3, s4                    = 0, 1, 2, 3    // quads of a tail
	alpha, beta, base, continues, weight = 0, 2, 4, 6, 7 // numbers of a site
)

func main() {
	for _, k := range []struct {
		name, params string
		body         func() reg.Register
	}{
		{"trace", "tracks, sites *float64, n int", trace},
		{"adjoint", "tracks, sites *float64, n int, pull, sums *float64", adjoint},
		{"project", "tracks, feature *float64, n int, pull, sums *float64", project},
		{"expand", "tracks, sites *float64, n int, tails *float64", expand},
		{"draw", "tracks, tails, sites, noise *float64, n, bundles, from int, reach float64, open *uint64", draw},
	} {
		vecgen.NarrowKernel(k.name, k.params, func(vecgen.ISA) reg.Register { return k.body() })
	}
	vecgen.Generate("msaci")
}

// at addresses a quad of the row that lies some rows from a pointer.
func at(pointer reg.Register, rows, quad int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: rows*rowBytes + quad*quadBytes}
}

// shared fills the lanes with a number of the site that lies some rows from a pointer.
func shared(sites reg.Register, rows, number int) vec {
	return g.Broadcast(operand.Mem{Base: sites, Disp: rows*siteBytes + 8*number})
}

// second marks the lanes that are in the second regime.
func second(tracks reg.Register, rows int) vec {
	return g.ShiftLeft(g.Load(at(tracks, rows, state)), 63)
}

func blend(mask, then, otherwise vec) vec {
	v := g.New()
	asm.VBLENDVPD(mask, then, otherwise, v)
	return v
}

// pick takes a site's number, or for marked lanes the one that lies gap further on.
func pick(mask vec, sites reg.Register, rows, number, gap int) vec {
	return blend(mask, shared(sites, rows, number+gap), shared(sites, rows, number))
}

func greater(a, b vec) vec {
	v := g.New()
	asm.VCMPPD(operand.U8(vecgen.Greater), b, a, v)
	return v
}

func move(pointer reg.Register, bytes int) {
	asm.LEAQ(operand.Mem{Base: pointer, Disp: bytes}, pointer)
}

// pointerTo returns a pointer parameter plus index times bytes.
func pointerTo(param string, index reg.Register, bytes int) reg.Register {
	offset := asm.GP64()
	asm.IMUL3Q(operand.U32(uint32(bytes)), index, offset)
	asm.ADDQ(vecgen.Word(param), offset)
	return offset
}

// repeat runs body as many times as a parameter says.
func repeat(param string, body func()) reg.Register {
	i := vecgen.Zeroed()
	vecgen.While(i, vecgen.Word(param), func() {
		body()
		asm.INCQ(i)
	})
	return i
}

func zeros(n int) []vec {
	sums := make([]vec, n)
	for j := range sums {
		sums[j] = g.Const(0)
	}
	return sums
}

// split adds x to the first or the second of two sums, by each lane's regime.
func split(sums []vec, mask, x vec) {
	zero := g.Const(0)
	asm.VADDPD(blend(mask, zero, x), sums[0], sums[0])
	asm.VADDPD(blend(mask, x, zero), sums[1], sums[1])
}

func storeSums(sums []vec) {
	out := vecgen.Word("sums")
	for j, sum := range sums {
		g.Store(at(out, 0, j), sum)
	}
}

func trace() reg.Register {
	tracks, sites, last := vecgen.Word("tracks"), vecgen.Word("sites"), zeros(2)
	return repeat("n", func() {
		move(tracks, rowBytes)
		move(sites, siteBytes)
		mask := second(tracks, 0)
		g.Store(last[phi], g.Add(g.Mul(pick(mask, sites, 0, alpha, 1), last[eps]), g.Mul(pick(mask, sites, 0, beta, 1), last[phi])))
		l := g.Add(last[phi], pick(mask, sites, 0, base, 1))
		g.Store(last[eps], g.Sub(g.Const(-euler), l))
		g.Store(at(tracks, 0, phi), last[phi])
		g.Store(at(tracks, 0, eps), last[eps])
		g.Store(at(tracks, 0, lambda), g.Exp(l))
	})
}

func adjoint() reg.Register {
	n := vecgen.Word("n")
	tracks, sites, pulls := pointerTo("tracks", n, rowBytes), pointerTo("sites", n, siteBytes), pointerTo("pull", n, quadBytes)
	sums, via := zeros(7), zeros(2)
	done := repeat("n", func() {
		move(pulls, -quadBytes)
		mask, integrated := second(tracks, 0), g.Load(at(tracks, 0, lambda))
		asm.VADDPD(g.Add(g.Load(at(tracks, 0, eps)), integrated), sums[6], sums[6])
		pull := g.Sub(g.Sub(g.Const(1), integrated), via[eps])
		g.Store(at(pulls, 0, 0), pull)
		byPhi := g.Mul(g.Add(pull, via[phi]), shared(sites, 0, continues))
		g.Store(via[eps], g.Mul(pick(mask, sites, 0, alpha, 1), byPhi))
		g.Store(via[phi], g.Mul(pick(mask, sites, 0, beta, 1), byPhi))
		split(sums[0:], mask, g.Mul(byPhi, g.Load(at(tracks, -1, eps))))
		split(sums[2:], mask, g.Mul(byPhi, g.Load(at(tracks, -1, phi))))
		split(sums[4:], mask, g.Const(1))
		move(tracks, -rowBytes)
		move(sites, -siteBytes)
	})
	storeSums(sums)
	return done
}

func project() reg.Register {
	tracks, feature, pulls, sums := vecgen.Word("tracks"), vecgen.Word("feature"), vecgen.Word("pull"), zeros(2)
	done := repeat("n", func() {
		move(tracks, rowBytes)
		split(sums, second(tracks, 0), g.Mul(g.Load(at(pulls, 0, 0)), shared(feature, 0, 0)))
		move(feature, 8)
		move(pulls, quadBytes)
	})
	storeSums(sums)
	return done
}

func expand() reg.Register {
	n := vecgen.Word("n")
	tracks, sites, tails := pointerTo("tracks", n, rowBytes), pointerTo("sites", n, siteBytes), pointerTo("tails", n, rowBytes)
	later := zeros(4)
	return repeat("n", func() {
		mask, integrated := second(tracks, 1), g.Load(at(tracks, 0, lambda))
		r := g.Sub(pick(mask, sites, 1, beta, 1), pick(mask, sites, 1, alpha, 1))
		r2 := g.Mul(r, r)
		for j, power := range []vec{r, r2, g.Mul(r2, r), g.Mul(r2, r2)} {
			own := integrated
			if j == slope {
				own = g.Sub(g.Const(1), integrated)
			}
			asm.VADDPD(g.Mul(power, later[j]), own, later[j])
			g.Store(at(tails, 0, j), later[j])
		}
		move(tracks, -rowBytes)
		move(tails, -rowBytes)
		move(sites, -siteBytes)
	})
}

// draw redraws whole rows, and returns after the last or after one in which the bounds left a lane open.
func draw() reg.Register {
	row, noise := vecgen.Word("from"), asm.GP64()
	asm.LEAQ(operand.Mem{Base: row, Disp: -1}, noise)
	asm.IMULQ(vecgen.Word("bundles"), noise)
	noises, sites, stride := pointerTo("noise", noise, quadBytes), pointerTo("sites", row, siteBytes), vecgen.Word("n")
	asm.ADDQ(operand.U8(2), stride)
	asm.SHLQ(operand.U8(7), stride)
	open, scratch := vecgen.Zeroed(), asm.AllocLocal(5*quadBytes)

	asm.Label("row")
	tracks, tails := pointerTo("tracks", row, rowBytes), pointerTo("tails", row, rowBytes)
	repeat("bundles", func() {
		candidate(0, tracks, tails, sites, noises, scratch)
		decided := asm.GP64()
		asm.VMOVMSKPD(settle(tracks, scratch, candidate(1, tracks, tails, sites, noises, scratch)), decided.As32())
		asm.XORQ(operand.U8(15), decided)
		asm.SHLQ(operand.U8(4), open)
		asm.ORQ(decided, open)
		asm.ADDQ(stride, tracks)
		asm.ADDQ(stride, tails)
		move(noises, quadBytes)
	})
	asm.TESTQ(open, open)
	asm.JNE(operand.LabelRef("stop"))
	asm.CMPQ(row, vecgen.Word("n"))
	asm.JGE(operand.LabelRef("stop"))
	asm.INCQ(row)
	move(sites, siteBytes)
	asm.JMP(operand.LabelRef("row"))

	asm.Label("stop")
	asm.MOVQ(open, operand.Mem{Base: vecgen.Word("open")})
	return row
}

// candidate returns Phi, eps, Lambda and the lower and upper bounds on the weight of regime m.
// It leaves those of the first regime in scratch.
func candidate(m int, tracks, tails, sites, noises reg.Register, scratch operand.Mem) []vec {
	own := g.Add(g.Mul(shared(sites, 0, alpha+m), g.Load(at(tracks, -1, eps))), g.Mul(shared(sites, 0, beta+m), g.Load(at(tracks, -1, phi))))
	l := g.Add(own, shared(sites, 0, base+m))
	integrated := g.Exp(l)
	innovation := g.Sub(g.Const(-euler), l)

	to := second(tracks, 1)
	moves := g.Add(pick(second(tracks, -1), sites, 0, weight+m, 2), pick(to, sites, 1, weight+2*m, 1))
	total := g.Sub(moves, g.Add(innovation, integrated))
	if m == 1 {
		total = g.Add(total, g.Load(at(noises, 0, 0)))
	}
	d := g.Sub(g.Add(g.Mul(pick(to, sites, 1, alpha, 1), innovation), g.Mul(pick(to, sites, 1, beta, 1), own)), g.Load(at(tracks, 1, phi)))
	tangent, d2 := g.FMA(g.Load(at(tails, 1, slope)), d, total), g.Mul(d, d)
	bend := g.FMA(g.Mul(g.Load(at(tails, 1, s3)), g.Const(1.0/6)), d, g.Mul(g.Load(at(tails, 1, s2)), g.Const(0.5)))
	cubic := g.Sub(tangent, g.Mul(d2, bend))
	remainder := g.Mul(g.Mul(d2, d2), g.Mul(g.Load(at(tails, 1, s4)), g.Const(1.0/12)))
	near := greater(g.Scalar("reach"), g.And(d, g.Bits(1<<63-1)))
	low := blend(near, g.Sub(cubic, remainder), g.Const(math.Inf(-1)))
	high := g.Add(blend(near, g.Add(cubic, remainder), tangent), g.Const(margin))

	values := []vec{own, innovation, integrated, low, high}
	for j := 0; m == 0 && j < len(values); j++ {
		g.Store(scratch.Offset(j*quadBytes), values[j])
	}
	return values
}

// settle writes each lane's winner to its track, and marks the lanes that have one.
func settle(tracks reg.Register, scratch operand.Mem, rival []vec) vec {
	const low, high = 3, 4
	first := func(j int) vec { return g.Load(scratch.Offset(j * quadBytes)) }
	wins := greater(rival[low], first(high))
	for _, j := range []int{phi, eps, lambda} {
		g.Store(at(tracks, 0, j), blend(wins, rival[j], first(j)))
	}
	g.Store(at(tracks, 0, state), g.ShiftRight(wins, 63))
	return g.Or(wins, greater(first(low), rival[high]))
}
