//go:build avo

// This program generates icv's kernels.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

func main() {
	vecgen.NarrowKernel("events", "words *[16]uint64, anchors, thresholds *[16]float64, level []float64", events)
	vecgen.NarrowKernel("sources", "ends *[5][4]float64, s, slope, logX []float64, beta, lambda, inverse float64", sources)
	vecgen.NarrowKernel("means", "state *[6][4]float64, logPsi, jacobian, s, slope []float64, w, alpha, beta, lambda, inverse float64", means)
	vecgen.NarrowKernel("scores", "sums *[5][4]float64, logX, logPsi, jacobian []float64", scores)
	vecgen.NarrowKernel("products", "sums *[10][4]float64, jacobian []float64", products)
	vecgen.NarrowKernel("profile", "sums *[3][12]float64, betas *[12]float64, x []float64", profile)
	vecgen.Generate("icv")
}

// events follows eventsPlain, with a threshold in each lane.
func events(g vecgen.ISA) reg.Register {
	const atLeast = operand.U8(0x1d)
	words, storeWords := carried(g, "words", 4)
	anchors, storeAnchors := carried(g, "anchors", 4)
	thresholds := operand.Mem{Base: vecgen.Word("thresholds")}
	level, size := vecgen.Base("level"), g.Bits(1<<63-1)
	defer storeWords()
	defer storeAnchors()
	return vecgen.Blocks("level", 1, func(i reg.Register) {
		x := g.Broadcast(vecgen.At(level, i, 0))
		for j, anchor := range anchors {
			event := g.New()
			asm.VCMPPD(atLeast, thresholds.Offset(32*j), g.And(g.Sub(x, anchor), size), event)
			asm.VBLENDVPD(event, x, anchor, anchor)
			asm.VPADDQ(words[j], words[j], words[j])
			asm.VPSUBQ(event, words[j], words[j]) // an event's lane holds -1
		}
	})
}
