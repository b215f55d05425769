package run

import (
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
	derive func(context.Context) error
}

// register notes who made a record's tables. The first maker of a hash stays: it
// cannot itself need that table.
func (r *Runner) register(record *task.Record, m maker) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for _, made := range record.Outputs {
		for _, part := range made.Parts {
			if _, known := r.makers[part.Hash]; !known {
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
	if err := fastjson.Unmarshal(content, record); err != nil { // much of a run that has nothing to do
		return nil, fmt.Errorf("the record %s %w", key, cache.ErrDamaged)
	}
	return record, nil
}

func (r *Runner) read(key cache.Key) (*task.Record, error) { return ReadRecord(r.Cache, key) }

func (r *Runner) recall(key cache.Key) *task.Record {
	record, err := r.read(key)
	if err != nil {
		r.Observer.Say(fmt.Sprintf("warning: %v; its task counts as not run", err))
	}
	return record
}

func (r *Runner) remember(key cache.Key, record *task.Record) error {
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

// store moves a record's parts from memory to the cache.
func (r *Runner) store(record *task.Record) (err error) {
	for _, made := range record.Outputs {
		for i := 0; err == nil && i < len(made.Parts); i++ {
			made.Parts[i], err = made.Parts[i].Store(r.Cache)
		}
	}
	return cannotWrite(err)
}

// Load reads and stacks parts, making again any that are damaged. It returns nil for none.
func (r *Runner) Load(ctx context.Context, parts []task.Part) (*table.Table, error) {
	parts, err := r.hold(ctx, parts)
	if err != nil {
		return nil, err
	}
	return task.Join(parts), nil
}

// hold returns the parts with their tables in memory.
func (r *Runner) hold(ctx context.Context, parts []task.Part) (held []task.Part, err error) {
	held = slices.Clone(parts)
	for i := 0; err == nil && i < len(held); i++ {
		if held[i].Table, err = r.Cache.Get(held[i].Hash); errors.Is(err, cache.ErrDamaged) {
			held[i].Table, err = r.heal(ctx, held[i].Hash, err)
		}
	}
	return held, err
}

func (r *Runner) heal(ctx context.Context, hash cache.Hash, damage error) (*table.Table, error) {
	r.mutex.Lock()
	m, known := r.makers[hash]
	r.mutex.Unlock()
	if !known || (m.job != nil && len(m.job.Node.outcome.selected) == 0) {
		return nil, damage
	}
	_, err, _ := r.flights.Do("heal "+string(hash), func() (any, error) {
		if _, err := r.Cache.Get(hash); err == nil {
			return nil, nil
		}
		r.Observer.Say(fmt.Sprintf("warning: %v; computing it again", damage))
		return nil, r.remake(ctx, m)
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

func (r *Runner) remake(ctx context.Context, m maker) error {
	if m.job == nil {
		return m.derive(ctx)
	}
	records, err := (&Job{Node: m.job.Node, Tasks: []*Task{m.task}, Inputs: m.job.Inputs}).compute(ctx)
	if err != nil {
		return err
	}
	r.mutex.Lock()
	m.task.healed = true
	r.mutex.Unlock()
	return r.remember(m.task.Key, records[0])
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
			err = r.store(record)
		}
		if err == nil {
			err = r.remember(key, record)
		}
		return record, err
	}
	record := r.recall(key)
	if record == nil {
		var err error
		if record, err = produce(ctx); err != nil {
			return nil, err
		}
	}
	n.Derived = append(n.Derived, key)
	r.register(record, maker{derive: func(ctx context.Context) error { _, err := produce(ctx); return err }})
	return record, nil
}

// split is task.Split through the cache.
func (n *Node) split(ctx context.Context, part task.Part, by []string) ([]task.Part, error) {
	var recipe cache.Recipe
	recipe.Add("split", string(part.Hash))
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
