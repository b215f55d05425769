// Package vecmath holds the numeric inner loops, written on whole slices so that
// vector kernels serve every model.
//
// Each function has a plain Go twin that performs the same roundings in the same
// order as its AVX2 and AVX-512 kernels, so a result has the same bits on every
// processor (NaN payloads aside). Slices passed together must have one length, or
// the function panics. dst may be one of the inputs, but must not overlap one otherwise.
package vecmath

//go:generate go run -tags avo ./asm

import (
	"os"
	"runtime"
	"strings"

	"golang.org/x/sys/cpu"
)

// Kernels names a family of kernels. A processor that runs one runs all lesser ones.
type Kernels int

// The families, from slowest to fastest.
const (
	Plain Kernels = iota
	AVX2
	AVX512
)

func (k Kernels) String() string { return [...]string{"plain", "AVX2", "AVX-512"}[k] }

var level = capped(best(), os.Getenv("TICKPAPER_SIMD"))

// Level tells which kernels run: the best that the processor has, unless
// TICKPAPER_SIMD is "off" (plain) or "avx2" (no AVX-512).
func Level() Kernels { return level }

// EachLevel calls f with each family that this processor runs in force, Plain first.
// It is for tests and benchmarks: no other goroutine may compute meanwhile.
func EachLevel(f func(Kernels)) {
	defer func(saved Kernels) { level = saved }(level)
	for k := Plain; k <= best(); k++ {
		level = k
		f(k)
	}
}

func best() Kernels {
	switch {
	case runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return Plain
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return AVX512
	}
	return AVX2
}

func capped(k Kernels, setting string) Kernels {
	switch strings.ToLower(setting) {
	case "off", "plain", "0":
		return Plain
	case "avx2":
		return min(k, AVX2)
	}
	return k
}

func sameLength(a, b []float64) {
	if len(a) != len(b) {
		panic("vecmath: slices differ in length")
	}
}
