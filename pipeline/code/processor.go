package code

import (
	"runtime"
	"sync"

	"golang.org/x/sys/cpu"
)

// Processor names the family of processors that give this program's bytes, such as
// amd64+fma or arm64. Vector kernels do not enter: they give the bits of their plain twins.
func Processor() string { return processor() }

var processor = sync.OnceValue(func() string {
	family := runtime.GOARCH
	// Go's math.Exp takes another path on an x86 processor with these.
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX && cpu.X86.HasFMA {
		family += "+fma"
	}
	// With GOAMD64=v3 or above the compiler fuses multiplications and additions too.
	if runtime.GOARCH == "amd64" && multiplyAdd(1+0x1p-30, 1-0x1p-30, -1) != 0 {
		family += "+fused"
	}
	return family
})

//go:noinline
func multiplyAdd(x, y, z float64) float64 { return x*y + z }
