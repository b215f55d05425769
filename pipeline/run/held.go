package run

import (
	"cmp"
	"container/list"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// heldBytes is how much of the unstored tables stays in memory for further readers.
const heldBytes = 192 << 20

// holder keeps the unstored tables that were last made or read.
type holder struct {
	// It keeps up to soft bytes, and beyond that still the latest few tables, up to hard bytes.
	soft, hard int64
	few        int

	mutex  sync.Mutex
	size   int64
	order  list.List // of heldTable, the latest first
	byHash map[cache.Hash]*list.Element
	claims map[cache.Hash][]*claim
}

type heldTable struct {
	hash cache.Hash
	rows *table.Table
	size int64
}

// claim gets a table when it is next made, whether or not there is room to hold it.
type claim struct {
	hash cache.Hash
	rows *table.Table
}

func newHolder(jobs int, budget int64) *holder {
	hard := budget / 4
	return &holder{
		soft: min(heldBytes, hard), hard: hard, few: jobs,
		byHash: map[cache.Hash]*list.Element{}, claims: map[cache.Hash][]*claim{},
	}
}

// claim is met at once if the table is held, or kept by another claim. It must be withdrawn.
func (h *holder) claim(hash cache.Hash) *claim {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	c := &claim{hash: hash}
	if element := h.byHash[hash]; element != nil {
		h.order.MoveToFront(element)
		c.rows = element.Value.(heldTable).rows
	}
	for _, other := range h.claims[hash] {
		c.rows = cmp.Or(c.rows, other.rows)
	}
	h.claims[hash] = append(h.claims[hash], c)
	return c
}

// met returns the claimed table, or nil.
func (h *holder) met(c *claim) *table.Table {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return c.rows
}

func (h *holder) withdraw(c *claim) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.claims[c.hash] = slices.DeleteFunc(h.claims[c.hash], func(other *claim) bool { return other == c })
	if len(h.claims[c.hash]) == 0 {
		delete(h.claims, c.hash)
	}
}

// receiver returns the function that takes the tables of one task. Readers go through them in
// order, so of more than fit it holds the first, or those from a claimed one on.
func (h *holder) receiver() func(cache.Hash, *table.Table) {
	var received int64
	return func(hash cache.Hash, rows *table.Table) {
		size := rows.Size()
		h.mutex.Lock()
		defer h.mutex.Unlock()
		for _, c := range h.claims[hash] {
			c.rows = rows
			received = 0
		}
		if received == 0 || received+size <= h.soft {
			h.hold(heldTable{hash, rows, size})
		}
		received += size
	}
}

func (h *holder) hold(t heldTable) {
	if h.byHash[t.hash] != nil || t.size > h.hard {
		return
	}
	h.byHash[t.hash] = h.order.PushFront(t)
	h.size += t.size
	for h.size > h.hard || (h.size > h.soft && h.order.Len() > h.few) {
		h.drop(h.order.Back())
	}
}

func (h *holder) drop(element *list.Element) {
	t := h.order.Remove(element).(heldTable)
	delete(h.byHash, t.hash)
	h.size -= t.size
}

// forget lets go of parts that their readers have had, unless they are too small to matter.
func (h *holder) forget(parts []task.Part) {
	const share = 32
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, part := range parts {
		if element := h.byHash[part.Hash]; element != nil && part.Bytes > heldBytes/share {
			h.drop(element)
		}
	}
}
