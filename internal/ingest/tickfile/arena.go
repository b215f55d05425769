package tickfile

import "unsafe"

const (
	hugePage  = 2 << 20
	slabBytes = 8 * hugePage
)

// arena cuts zeroed slices from slabs of huge pages: faulting in small pages
// would take a third of the time of reading. A slab lives while any slice of it does.
type arena struct {
	room  []byte
	total int
}

type word interface {
	int64 | uint64 | uint32 | float64
}

func cut[T word](a *arena, n int) []T {
	size := (n*int(unsafe.Sizeof(T(0))) + 63) &^ 63
	if a.total += size; a.total < hugePage || n == 0 { // small data need no slab
		return make([]T, n)
	}
	if len(a.room) < size {
		length := (max(size, slabBytes) + hugePage - 1) &^ (hugePage - 1)
		slab := make([]byte, length+hugePage)
		a.room = slab[-uintptr(unsafe.Pointer(&slab[0]))%hugePage:][:length]
		adviseHugePages(a.room)
	}
	values := unsafe.Slice((*T)(unsafe.Pointer(&a.room[0])), n)
	a.room = a.room[size:]
	return values
}
