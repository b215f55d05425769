//go:build avo

// Command asm generates the kernel that finds the ends of cells.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"
)

var asm = vecgen.Asm

func broadcast(value reg.Register) reg.Register {
	low, all := asm.XMM(), asm.YMM()
	asm.VMOVQ(value, low)
	asm.VPBROADCASTB(low, all)
	return all
}

// markCells stores positions twelve at a time, so that few branches depend on
// the text. What it writes beyond the count that it returns is rubbish.
func markCells(vecgen.ISA) reg.Register {
	starts, block, found := vecgen.Base("starts"), vecgen.Base("block"), vecgen.Zeroed()
	lineEnd := asm.GP64()
	asm.MOVQ(operand.U32('\n'), lineEnd)
	separators, lineEnds := broadcast(vecgen.Word("separator")), broadcast(lineEnd)
	vecgen.Blocks("block", 64, func(offset reg.Register) {
		halves := [2]reg.GPVirtual{asm.GP64(), asm.GP64()}
		for i, half := range halves {
			text, hits := asm.YMM(), asm.YMM()
			asm.VMOVDQU(operand.Mem{Base: block, Index: offset, Scale: 1, Disp: 32 * i}, text)
			asm.VPCMPEQB(text, separators, hits)
			asm.VPCMPEQB(text, lineEnds, text)
			asm.VPOR(text, hits, hits)
			asm.VPMOVMSKB(hits, half.As32())
		}
		mask, at, count, after := halves[0], asm.GP64(), asm.GP64(), asm.GP64()
		asm.SHLQ(operand.Imm(32), halves[1])
		asm.ORQ(halves[1], mask)
		asm.POPCNTQ(mask, count)
		asm.LEAQ(operand.Mem{Base: offset, Disp: 1}, after)
		asm.MOVQ(found, at)
		asm.ADDQ(count, found)
		vecgen.While(at, found, func() {
			for i := range 12 {
				position := asm.GP64()
				asm.TZCNTQ(mask, position)
				asm.BLSRQ(mask, mask)
				asm.ADDQ(after, position)
				asm.MOVL(position.As32(), operand.Mem{Base: starts, Index: at, Scale: 4, Disp: 4 * i})
			}
			asm.ADDQ(operand.Imm(12), at)
		})
	})
	return found
}

func main() {
	vecgen.NarrowKernel("markCells", "starts []uint32, block []byte, separator int", markCells)
	vecgen.Generate("cells")
}
