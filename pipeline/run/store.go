package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	fastjson "github.com/goccy/go-json"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// maker can make a table again: by its task, or else by regrouping or gathering others.
type maker struct {
	job     *Job
	task    *Task
	derive  func(context.Context) (*task.Record, error)
	derived cache.Key
}

func (m maker) key() cache.Key {
	if m.job == nil {
		return m.derived
	}
	return m.task.Key
}

// run makes the tables, and returns their record without storing it.
func (m maker) run(ctx context.Context) (*task.Record, error) {
	if m.job == nil {
		return m.derive(ctx)
	}
	job := m.job.with([]*Task{m.task})
	job.spills = overflows(m.task.Record)
	records, err := job.compute(ctx)
	if err != nil {
		return nil, err
	}
	return records[0], nil
}

func (r *Runner) makerOf(hash cache.Hash) (m maker, known bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	m, known = r.makers[hash]
	return m, known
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

// keepParts takes a record's parts out of memory.
func (r *Runner) keepParts(record *task.Record, unstored bool) error {
	record.Unstored = unstored
	keep := r.keeper(unstored, false)
	for _, made := range record.Outputs {
		for i, part := range made.Parts {
			stored, err := keep(part)
			if err != nil {
				return cannotWrite(err)
			}
			made.Parts[i] = stored
		}
	}
	return nil
}

// derive caches work of the runner's own, which counts as no task.
func (n *Node) derive(ctx context.Context, recipe cache.Recipe, unstored bool, work func(context.Context) (*task.Record, error)) (*task.Record, error) {
	r := n.outcome.runner
	_, codeKey := r.Fingerprint(nil)
	recipe.Add(string(codeKey))
	key := recipe.Key()
	produce := func(ctx context.Context) (*task.Record, error) {
		record, err := work(ctx)
		if err != nil {
			return nil, err
		}
		return record, r.keepParts(record, unstored)
	}
	record := usable(r.recordOrWarn(key), unstored)
	if record == nil && unstored && len(n.outcome.selected) == 0 {
		return nil, errors.New("waits for rows that are not stored") // a run that only looks tasks up computes none
	}
	if record == nil {
		var err error
		record, err = produce(ctx)
		if err == nil {
			err = r.putRecord(key, record)
		}
		if err != nil {
			return nil, err
		}
	}
	n.Derived = append(n.Derived, key)
	r.noteMaker(record, maker{derive: produce, derived: key})
	return record, nil
}

// split is task.Split through the cache.
func (n *Node) split(ctx context.Context, part task.Part, by []string) ([]task.Part, error) {
	var recipe cache.Recipe
	recipe.Add("split", part.Digest())
	recipe.Add(by...)
	record, err := n.derive(ctx, recipe, part.Unstored, func(ctx context.Context) (*task.Record, error) {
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
