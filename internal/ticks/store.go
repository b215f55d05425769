package ticks

import (
	"bufio"
	"fmt"
	"os"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

const (
	// slotBits cuts time into slots of about 20 hours, the unit of sorting.
	slotBits  = 46
	chunkRows = 4096
)

// These are variables so that tests can make small data spill and split.
var (
	// heldBytes is how much is held before all rows go to the spill file.
	heldBytes = 96 << 20
	// partRows is where a part is closed, at the next end of a slot.
	partRows = 1 << 20
)

// chunk is rows of one shape, in memory or else in the spill file.
type chunk struct {
	shape  []int
	words  []uint64
	offset int64
	length int // in words, once spilled
}

// bucket is one symbol's rows in one slot, in the order read.
type bucket struct {
	slot   int64
	chunks []chunk
	rows   int
	listed bool // among the store's filling buckets
}

// series is one symbol's rows of one kind.
type series struct {
	buckets map[int64]*bucket
	current *bucket
	// spans holds the first and last instant of each file's rows.
	spans []span
}

type span struct {
	file     int
	from, to int64
}

// store gathers rows by kind, symbol and slot, within a budget of memory.
type store struct {
	series  [3][]*series // by kind and symbol's code
	filling []*bucket    // those with chunks in memory
	held    int
	tempDir func() (string, error)
	spill   *os.File
	spilled int64
}

// add stores a batch from the numbered file, and returns how many rows it kept.
func (s *store) add(kind Kind, r *rows, file int) (kept int, err error) {
	stride := r.stride()
	for from := 0; from < len(r.symbols); {
		symbol, first := r.symbols[from], int64(r.words[from*stride])
		if symbol == 0 {
			from++
			continue
		}
		to, earliest, latest := from+1, first, first
		for ; to < len(r.symbols) && r.symbols[to] == symbol; to++ {
			instant := int64(r.words[to*stride])
			if instant>>slotBits != first>>slotBits {
				break
			}
			earliest, latest = min(earliest, instant), max(latest, instant)
		}
		into := s.seriesOf(kind, symbol)
		into.cover(span{file, earliest, latest})
		s.append(into.bucket(first>>slotBits), r.shape, r.words[from*stride:to*stride], to-from)
		kept, from = kept+to-from, to
	}
	if s.held > heldBytes {
		err = s.spillAll()
	}
	return kept, err
}

func (s *store) seriesOf(kind Kind, symbol uint32) *series {
	for int(symbol) >= len(s.series[kind]) {
		s.series[kind] = append(s.series[kind], nil)
	}
	if s.series[kind][symbol] == nil {
		s.series[kind][symbol] = &series{buckets: map[int64]*bucket{}}
	}
	return s.series[kind][symbol]
}

func (s *series) cover(rows span) {
	if n := len(s.spans); n == 0 || s.spans[n-1].file != rows.file {
		s.spans = append(s.spans, rows)
	}
	last := &s.spans[len(s.spans)-1]
	last.from, last.to = min(last.from, rows.from), max(last.to, rows.to)
}

func (s *series) bucket(slot int64) *bucket {
	if s.current == nil || s.current.slot != slot {
		if s.current = s.buckets[slot]; s.current == nil {
			s.current = &bucket{slot: slot}
			s.buckets[slot] = s.current
		}
	}
	return s.current
}

// append copies rows to a bucket's chunks, which double in size so that a thin symbol wastes little.
func (s *store) append(b *bucket, shape []int, words []uint64, rows int) {
	if b.rows += rows; !b.listed {
		s.filling, b.listed = append(s.filling, b), true
	}
	for len(words) > 0 {
		var last *chunk
		size := max(len(words), 8*(len(shape)+1))
		if n := len(b.chunks); n > 0 && &b.chunks[n-1].shape[0] == &shape[0] {
			last = &b.chunks[n-1]
			size = max(size, min(2*cap(last.words), chunkRows*(len(shape)+1)))
		}
		if last == nil || len(last.words) == cap(last.words) {
			b.chunks = append(b.chunks, chunk{shape: shape, words: make([]uint64, 0, size)})
			last = &b.chunks[len(b.chunks)-1]
			s.held += 8 * size
		}
		n := min(len(words), cap(last.words)-len(last.words))
		last.words, words = append(last.words, words[:n]...), words[n:]
	}
}

func (s *store) spillAll() error {
	if s.spill == nil {
		dir, err := s.tempDir()
		if err != nil {
			return err
		}
		if s.spill, err = os.CreateTemp(dir, "ticks-*.spill"); err != nil {
			return err
		}
		_ = os.Remove(s.spill.Name()) // where an open file can be removed, not even a kill leaves it behind
	}
	out := bufio.NewWriterSize(s.spill, 256<<10)
	for _, b := range s.filling {
		kept := b.chunks[:0]
		for _, c := range b.chunks {
			if c.words != nil {
				_, _ = out.Write(arrow.Uint64Traits.CastToBytes(c.words)) // Flush reports it
				c.offset, c.length, c.words = s.spilled, len(c.words), nil
				s.spilled += 8 * int64(c.length)
			}
			if n := len(kept); n > 0 && &kept[n-1].shape[0] == &c.shape[0] && kept[n-1].offset+8*int64(kept[n-1].length) == c.offset {
				kept[n-1].length += c.length
			} else {
				kept = append(kept, c)
			}
		}
		clear(b.chunks[len(kept):])
		b.chunks, b.listed = kept, false
	}
	s.filling, s.held = s.filling[:0], 0
	if err := out.Flush(); err != nil {
		return fmt.Errorf("setting rows aside: %w", err)
	}
	return nil
}

// each visits a chunk's rows, some at a time, through a buffer if they were spilled.
func (s *store) each(c chunk, buffer *[]uint64, visit func(words []uint64)) error {
	if c.words != nil {
		visit(c.words)
	}
	for done := 0; done < c.length; done += len(*buffer) {
		n := min(c.length-done, chunkRows*(len(c.shape)+1))
		*buffer = slices.Grow((*buffer)[:0], n)[:n]
		if _, err := s.spill.ReadAt(arrow.Uint64Traits.CastToBytes(*buffer), c.offset+8*int64(done)); err != nil {
			return fmt.Errorf("fetching rows that were set aside: %w", err)
		}
		visit(*buffer)
	}
	return nil
}

func (s *store) close() {
	if s.spill != nil {
		_ = s.spill.Close()
		_ = os.Remove(s.spill.Name())
	}
}
