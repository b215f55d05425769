package tickfile

import (
	"math"
	"slices"
)

// Codes are packed three to a word.
const (
	codeBits = 21
	codeMask = 1<<codeBits - 1
)

var missingFloat = math.Float64bits(math.NaN())

// place is where a field lies in a row.
type place struct {
	slot  int // the word; 0, which is the instant's, if the field is absent
	shift uint
}

// shape is how one file's rows lie in words: the instant, then its fields.
type shape struct {
	stride int
	places []place // by field
	packed place   // of the last code
}

func newShape(names ...string) *shape {
	s := &shape{stride: 1, places: make([]place, len(fields))}
	for _, name := range names {
		s.add(name)
	}
	return s
}

func (s *shape) add(name string) place {
	index, next := outputOf(name), place{slot: s.stride}
	if fields[index].form.coded() {
		if s.packed.slot > 0 && s.packed.shift+2*codeBits <= 64 {
			next = place{s.packed.slot, s.packed.shift + codeBits}
		}
		s.packed = next
	}
	s.places[index], s.stride = next, max(s.stride, next.slot+1)
	return next
}

// slot returns the word of the named field.
func (s *shape) slot(name string) int { return s.places[outputOf(name)].slot }

// rows is a parsed batch.
type rows struct {
	*shape
	words   []uint64
	symbols []uint32 // 0 for a row that is left out
}

func (r *rows) resize(n int) {
	r.words = slices.Grow(r.words[:0], n*r.stride)[:n*r.stride]
	r.symbols = slices.Grow(r.symbols[:0], n)[:n]
}
