package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Load reads and stacks parts, making again any that are damaged or not stored. It returns nil for none.
func (r *Runner) Load(ctx context.Context, parts []task.Part) (*table.Table, error) {
	parts, err := r.loadParts(ctx, parts)
	if err != nil {
		return nil, err
	}
	return task.Join(parts), nil
}

// loadParts returns the parts with their tables in memory.
func (r *Runner) loadParts(ctx context.Context, parts []task.Part) ([]task.Part, error) {
	claims := make([]*claim, len(parts)) // all at once, since one task may make several of them
	for i, part := range parts {
		if part.Unstored {
			claims[i] = r.held.claim(part.Hash)
			defer r.held.withdraw(claims[i])
		}
	}
	loaded := slices.Clone(parts)
	for i, part := range parts {
		var t *table.Table
		var err error
		if part.Unstored {
			t, err = r.obtain(ctx, claims[i])
		} else {
			t, err = r.read(ctx, part.Hash)
		}
		if err != nil {
			return nil, err
		}
		loaded[i].Table = part.Noticed(t)
	}
	return loaded, nil
}

// loadNarrow is task.Narrow of a part. It decodes no other columns, unless a notice goes by them.
func (r *Runner) loadNarrow(ctx context.Context, part task.Part, wanted []string) (*table.Table, error) {
	needed := func(marks table.Marks) []string {
		return slices.DeleteFunc(slices.Clone(part.Columns), func(column string) bool {
			return !namesColumn(wanted, marks, column)
		})
	}
	names := needed(table.Marks{Notices: part.Notices})
	if !part.Unstored && len(names) > 0 {
		t, err := r.Cache.GetColumns(part.Hash, names) // Load mends what is damaged
		if err == nil && t.Has(needed(t.Marks())...) {
			return task.Narrow(part.Noticed(t), wanted), nil
		}
	}
	t, err := r.Load(ctx, []task.Part{part})
	if err != nil {
		return nil, err
	}
	return task.Narrow(t, wanted), nil
}

func namesColumn(wanted []string, marks table.Marks, column string) bool {
	alike := func(name string) bool { return strings.EqualFold(name, column) }
	for _, notice := range marks.Notices {
		if slices.ContainsFunc(notice.Labels, func(label table.Label) bool { return alike(label.Name) }) {
			return true
		}
	}
	return slices.ContainsFunc(wanted, alike)
}

func (r *Runner) read(ctx context.Context, hash cache.Hash) (*table.Table, error) {
	t, err := r.Cache.Get(hash)
	if errors.Is(err, cache.ErrDamaged) {
		return r.repair(ctx, hash, err)
	}
	return t, err
}

// repair makes a damaged table again.
func (r *Runner) repair(ctx context.Context, hash cache.Hash, damage error) (*table.Table, error) {
	m, known := r.makerOf(hash)
	if !known {
		return nil, damage
	}
	if m.job != nil && len(m.job.Node.outcome.selected) == 0 { // the run only looks tasks up
		return nil, damage
	}
	_, err, _ := r.flights.Do("repair "+string(hash), func() (any, error) {
		if _, err := r.Cache.Get(hash); err == nil {
			return nil, nil
		}
		r.Observer.Say(fmt.Sprintf("warning: %v; computing it again", damage))
		return nil, r.remakeTable(ctx, hash, m)
	})
	if err != nil {
		return nil, fmt.Errorf("%w, and computing it again failed: %w", damage, err)
	}
	t, err := r.Cache.Get(hash)
	if err != nil {
		return nil, fmt.Errorf("%w, and its task now gives other bytes; run again to go on from those", damage)
	}
	return t, nil
}

// remakeTable runs a table's maker. A task that was done in steps only shows which of them made it.
func (r *Runner) remakeTable(ctx context.Context, hash cache.Hash, m maker) error {
	c := r.held.claim(hash) // the first to make a table may be a node that does not store it
	defer r.held.withdraw(c)
	if err := r.remake(ctx, m); err != nil {
		return err
	}
	step, _ := r.makerOf(hash)
	if step.task != m.task && step.task.State != Computed {
		if err := r.remake(ctx, step); err != nil {
			return err
		}
	}
	if t := r.held.met(c); t != nil {
		_, err := r.Cache.Put(t)
		return cannotWrite(err)
	}
	return nil
}

func (r *Runner) remake(ctx context.Context, m maker) error {
	record, err := m.run(ctx)
	if err != nil {
		return err
	}
	if m.task != nil {
		r.mutex.Lock()
		cmp.Or(m.task.parent, m.task).repaired = true
		r.mutex.Unlock()
	}
	return r.putRecord(m.key(), record)
}
