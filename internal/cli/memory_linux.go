package cli

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for huge pages in the next so many bytes of the heap. Most distributions
// give them only on request, and a fault for every 4 kB of a new table costs more than filling it.
// The advice stays with the addresses, which the collector hands out again.
func preferHugePages(bytes int64) {
	_ = unix.Madvise(make([]byte, bytes), unix.MADV_HUGEPAGE) // a kernel without them refuses
	runtime.GC()
}
