//go:build avo

// This program generates priceevent's kernel.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

func main() {
	vecgen.NarrowKernel("events", "words *[16]uint64, anchors, thresholds *[16]float64, level []float64", events)
	vecgen.Generate("priceevent")
}

// events follows eventsPlain, with a threshold in each lane.
func events(g vecgen.ISA) reg.Register {
	const atLeast = operand.U8(0x1d)
	asm := vecgen.Asm
	wordsAt := operand.Mem{Base: vecgen.Word("words")}
	anchorsAt := operand.Mem{Base: vecgen.Word("anchors")}
	thresholds := operand.Mem{Base: vecgen.Word("thresholds")}
	var words, anchors [4]vecgen.Vec
	for j := range words {
		words[j] = g.Load(wordsAt.Offset(32 * j))
		anchors[j] = g.Load(anchorsAt.Offset(32 * j))
	}
	level := vecgen.Base("level")
	withoutSign := g.Bits(1<<63 - 1)
	done := vecgen.Blocks("level", 1, func(i reg.Register) {
		x := g.Broadcast(vecgen.At(level, i, 0))
		for j, anchor := range anchors {
			event := g.New()
			asm.VCMPPD(atLeast, thresholds.Offset(32*j), g.And(g.Sub(x, anchor), withoutSign), event)
			asm.VBLENDVPD(event, x, anchor, anchor)
			asm.VPADDQ(words[j], words[j], words[j])
			asm.VPSUBQ(event, words[j], words[j]) // an event's lane holds -1
		}
	})
	for j := range words {
		g.Store(wordsAt.Offset(32*j), words[j])
		g.Store(anchorsAt.Offset(32*j), anchors[j])
	}
	return done
}
