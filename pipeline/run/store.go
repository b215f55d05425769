package run

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	fastjson "github.com/goccy/go-json"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// maker can make a table again: by its task, or else by regrouping or gathering others.
type maker struct {
	job    *Job
	task   *Task
	derive func(context.Context) (*task.Record, error)
}

// noteMaker notes what made a record's tables. The first maker of a hash stays: it
// cannot itself need that table. Only a task gives way, to the step that made the table for it.
func (r *Runner) noteMaker(record *task.Record, m maker) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for _, made := range record.Outputs {
		for _, part := range made.Parts {
			first, known := r.makers[part.Hash]
			if !known || (m.task != nil && m.task.parent != nil && m.task.parent == first.task) {
				r.makers[part.Hash] = m
			}
		}
	}
}

// ReadRecord returns the record under a key, or nil.
func ReadRecord(c *cache.Cache, key cache.Key) (*task.Record, error) {
	content, err := c.GetRecord(key)
	if content == nil {
		return nil, err
	}
	record := new(task.Record)
	// Decoding JSON dominates a run with nothing to do, hence the faster library.
	if err := fastjson.Unmarshal(content, record); err != nil {
		return nil, fmt.Errorf("the record %s %w", key, cache.ErrDamaged)
	}
	return record, nil
}

// recordOrWarn is ReadRecord that reports a damaged record, and takes it for none.
func (r *Runner) recordOrWarn(key cache.Key) *task.Record {
	record, err := ReadRecord(r.Cache, key)
	if err != nil {
		r.Observer.Say(fmt.Sprintf("warning: %v; its task counts as not run", err))
	}
	return record
}

func (r *Runner) putRecord(key cache.Key, record *task.Record) error {
	content, err := json.Marshal(record)
	if err == nil {
		err = r.Cache.PutRecord(key, content)
	}
	return cannotWrite(err)
}

func cannotWrite(err error) error {
	if err != nil {
		return fmt.Errorf("cannot write to the cache: %w", err)
	}
	return nil
}

// storeParts moves a record's parts from memory to the cache.
func (r *Runner) storeParts(record *task.Record) error {
	for _, made := range record.Outputs {
		for i, part := range made.Parts {
			stored, err := part.Store(r.Cache)
			if err != nil {
				return cannotWrite(err)
			}
			made.Parts[i] = stored
		}
	}
	return nil
}

// Load reads and stacks parts, making again any that are damaged. It returns nil for none.
func (r *Runner) Load(ctx context.Context, parts []task.Part) (*table.Table, error) {
	parts, err := r.loadParts(ctx, parts)
	if err != nil {
		return nil, err
	}
	return task.Join(parts), nil
}

// loadParts returns the parts with their tables in memory.
func (r *Runner) loadParts(ctx context.Context, parts []task.Part) ([]task.Part, error) {
	loaded := slices.Clone(parts)
	for i, part := range parts {
		t, err := r.Cache.Get(part.Hash)
		if errors.Is(err, cache.ErrDamaged) {
			t, err = r.repair(ctx, part.Hash, err)
		}
		if err != nil {
			return nil, err
		}
		loaded[i].Table = part.Noticed(t)
	}
	return loaded, nil
}

// repair makes a damaged table again.
func (r *Runner) repair(ctx context.Context, hash cache.Hash, damage error) (*table.Table, error) {
	r.mutex.Lock()
	m, known := r.makers[hash]
	r.mutex.Unlock()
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
	if err := r.remake(ctx, m); err != nil {
		return err
	}
	r.mutex.Lock()
	step := r.makers[hash]
	r.mutex.Unlock()
	if step.task == m.task || step.task.State == Computed {
		return nil
	}
	return r.remake(ctx, step)
}

func (r *Runner) remake(ctx context.Context, m maker) error {
	if m.job == nil {
		_, err := m.derive(ctx)
		return err
	}
	records, err := m.job.with([]*Task{m.task}).compute(ctx)
	if err != nil {
		return err
	}
	r.mutex.Lock()
	cmp.Or(m.task.parent, m.task).repaired = true
	r.mutex.Unlock()
	return r.putRecord(m.task.Key, records[0])
}

// derive caches work of the runner's own, which counts as no task.
func (n *Node) derive(ctx context.Context, recipe cache.Recipe, work func(context.Context) (*task.Record, error)) (*task.Record, error) {
	r := n.outcome.runner
	_, codeKey := r.Fingerprint(nil)
	recipe.Add(string(codeKey))
	key := recipe.Key()
	produce := func(ctx context.Context) (*task.Record, error) {
		record, err := work(ctx)
		if err == nil {
			err = r.storeParts(record)
		}
		if err == nil {
			err = r.putRecord(key, record)
		}
		return record, err
	}
	record := r.recordOrWarn(key)
	if record == nil {
		var err error
		record, err = produce(ctx)
		if err != nil {
			return nil, err
		}
	}
	n.Derived = append(n.Derived, key)
	r.noteMaker(record, maker{derive: produce})
	return record, nil
}

// split is task.Split through the cache.
func (n *Node) split(ctx context.Context, part task.Part, by []string) ([]task.Part, error) {
	var recipe cache.Recipe
	recipe.Add("split", part.Digest())
	recipe.Add(by...)
	record, err := n.derive(ctx, recipe, func(ctx context.Context) (*task.Record, error) {
		t, err := n.outcome.runner.Load(ctx, []task.Part{part})
		if err != nil {
			return nil, err
		}
		return &task.Record{Outputs: []task.Made{{Port: task.Rows, Parts: task.Split(t, by)}}}, nil
	})
	if err != nil {
		return nil, err
	}
	return record.Parts(task.Rows), nil
}
