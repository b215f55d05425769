package ticks

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// large makes a slice that is about to be filled, in huge pages where it spans
// some: faulting in small ones would take a third of the time of reading.
func large[T int64 | uint64 | uint32 | float64](n int) []T {
	const hugePage = 2 << 20
	values := make([]T, n)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), n*int(unsafe.Sizeof(T(0))))
	if len(bytes) >= 2*hugePage {
		bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%hugePage:]
		_ = unix.Madvise(bytes[:len(bytes)/hugePage*hugePage], unix.MADV_HUGEPAGE) // only advice
	}
	return values
}
