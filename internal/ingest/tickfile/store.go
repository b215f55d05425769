package tickfile

import (
	"bufio"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
)

const (
	// slotBits cuts time into slots of about 20 hours, the unit of sorting.
	slotBits  = 46
	chunkRows = 1024
	pageWords = 1 << 17
)

// These are variables so that tests can make small data spill and split.
var (
	// heldBytes is how much is held before all rows go to the spill file.
	heldBytes = 128 << 20
	// partRows is where a part is closed, at the next end of a slot.
	partRows = 1 << 20
)

type page [pageWords]uint64

// freePages spares each file from clearing and faulting in the memory that the one before has used.
var freePages = sync.Pool{New: func() any { return new(page) }}

// chunk is rows of one shape, in memory or else in the spill file.
type chunk struct {
	shape  *shape
	words  []uint64
	offset int64
	length int // in words, once spilled
}

func (c *chunk) rows() int { return (len(c.words) + c.length) / c.shape.stride }

// bucket is one symbol's rows in one slot, in the order read.
type bucket struct {
	slot   int64
	chunks []chunk
	listed bool // among the store's filling buckets
}

// series is one symbol's rows of one kind.
type series struct {
	// open is the chunk last written to. It takes more rows of its slot and shape,
	// which is one file's own.
	open  *chunk
	slot  int64
	shape *shape
	// spans holds the first and last instant of each file's rows, and span points at the last.
	span    *span
	spans   []span
	buckets map[int64]*bucket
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
	// Chunks are cut from pages, which are used again after a spill.
	pages   []*page
	used    int
	room    []uint64
	tempDir func() (string, error)
	spill   *os.File
	spilled int64
}

// add stores a batch from the numbered file, and returns how many rows it kept.
func (s *store) add(kind Kind, r *rows, file int) (kept int, err error) {
	stride, shape := r.stride, r.shape
	all, symbols, words := s.series[kind], r.symbols, r.words
	for row := 0; row < len(symbols); {
		symbol, instant := symbols[row], int64(words[row*stride])
		if symbol == 0 {
			row++
			continue
		}
		var into *series
		if int(symbol) < len(all) {
			into = all[symbol]
		}
		if into == nil || into.shape != shape || into.slot != instant>>slotBits || len(into.open.words) == cap(into.open.words) {
			into = s.seriesOf(kind, symbol)
			s.reopen(into, r.shape, span{file, instant, instant})
			all = s.series[kind]
		}
		// Take the run of rows that go to the same chunk.
		open, first, from, to := into.open, row, min(into.span.from, instant), max(into.span.to, instant)
		end := len(open.words)
		room := cap(open.words) - end - stride
		for row++; row < len(symbols) && symbols[row] == symbol && room > 0; row++ {
			if instant = int64(words[row*stride]); instant>>slotBits != into.slot {
				break
			}
			from, to, room = min(from, instant), max(to, instant), room-stride
		}
		into.span.from, into.span.to = from, to
		run := words[first*stride : row*stride]
		open.words = open.words[:end+len(run)]
		copy(open.words[end:], run)
		kept += row - first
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

// reopen finds room for a row. A bucket's chunks double in size, so that a thin symbol wastes little.
func (s *store) reopen(into *series, shape *shape, row span) {
	if into.span == nil || into.span.file != row.file {
		into.spans = append(into.spans, row)
		into.span = &into.spans[len(into.spans)-1]
	}
	into.slot, into.shape = row.from>>slotBits, shape
	b := into.buckets[into.slot]
	if b == nil {
		b = &bucket{slot: into.slot}
		into.buckets[into.slot] = b
	}
	if !b.listed {
		s.filling, b.listed = append(s.filling, b), true
	}
	count := 8
	if n := len(b.chunks); n > 0 && b.chunks[n-1].shape == into.shape {
		if into.open = &b.chunks[n-1]; len(into.open.words) < cap(into.open.words) {
			return
		}
		count = max(count, min(2*len(into.open.words)/shape.stride, chunkRows))
	}
	b.chunks = append(b.chunks, chunk{shape: shape, words: s.reserve(count * shape.stride)})
	into.open = &b.chunks[len(b.chunks)-1]
}

func (s *store) reserve(size int) []uint64 {
	for len(s.room) < size {
		if s.used == len(s.pages) {
			s.pages = append(s.pages, freePages.Get().(*page))
		}
		s.room = s.pages[s.used][:]
		s.used++
	}
	words := s.room[:0:size]
	s.room, s.held = s.room[size:], s.held+8*size
	return words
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
			if n := len(kept); n > 0 && kept[n-1].shape == c.shape && kept[n-1].offset+8*int64(kept[n-1].length) == c.offset {
				kept[n-1].length += c.length
			} else {
				kept = append(kept, c)
			}
		}
		clear(b.chunks[len(kept):])
		b.chunks, b.listed = kept, false
	}
	s.filling, s.held, s.used, s.room = s.filling[:0], 0, 0, nil
	for _, one := range slices.Concat(s.series[:]...) {
		if one != nil {
			one.shape = nil
		}
	}
	if err := out.Flush(); err != nil {
		return fmt.Errorf("setting rows aside: %w", err)
	}
	return nil
}

// seal ends the adding. Data that have spilled go to disk whole, which leaves the memory to the parts.
func (s *store) seal() (err error) {
	if s.spill != nil {
		err = s.spillAll()
		s.pages = nil
	}
	s.room = nil
	return err
}

// each visits a chunk's rows, some at a time, through a buffer if they were spilled.
func (s *store) each(c chunk, buffer *[]uint64, visit func(words []uint64)) error {
	if c.words != nil {
		visit(c.words)
	}
	for done := 0; done < c.length; done += len(*buffer) {
		n := min(c.length-done, chunkRows*c.shape.stride)
		*buffer = slices.Grow((*buffer)[:0], n)[:n]
		if _, err := s.spill.ReadAt(arrow.Uint64Traits.CastToBytes(*buffer), c.offset+8*int64(done)); err != nil {
			return fmt.Errorf("fetching rows that were set aside: %w", err)
		}
		visit(*buffer)
	}
	return nil
}

func (s *store) close() {
	for _, p := range s.pages {
		freePages.Put(p)
	}
	s.pages = nil
	if s.spill != nil {
		_ = s.spill.Close()
		_ = os.Remove(s.spill.Name())
	}
}
