package run

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// A job is expected to need this many times the size of its tables, and to read at most so much of its files at once.
const (
	workingCopies = 4
	fileWindow    = 256 << 20
)

// probeTime is how long a first replication or simulation may keep the others waiting for its size.
const probeTime = 5 * time.Second

// inputs lists the parts on each port, or those that a Monte Carlo body reads from outside.
func (j *Job) inputs() [][]task.Part {
	if j.Node.Loop == nil {
		return j.Inputs
	}
	var outer [][]task.Part
	for _, source := range plan.Outer(j.nodes()) {
		outer = append(outer, j.Node.outcome.Output(source).Parts)
	}
	return outer
}

// memoryNeeded is an estimate, in bytes.
func (j *Job) memoryNeeded() int64 {
	r := j.Node.outcome.runner
	var tables, files, makers int64
	for port, parts := range j.inputs() {
		wanted := j.columns(port)
		for _, part := range parts {
			tables += part.BytesOf(wanted)
		}
		makers = max(makers, r.makersNeed(parts))
	}
	if j.Node.Loop == nil {
		for _, file := range j.Node.filesOf(j.Tasks[0]) {
			files += file.unpackedSize()
		}
	}
	if m := j.measure(); m != nil {
		tables += m.bytes.Load()
	}
	return max(makers, workingCopies*(tables+min(files, fileWindow)))
}

// measure is the most bytes of tables that some jobs have held: a Monte Carlo cell's, or a node's.
type measure struct {
	bytes atomic.Int64
	known chan struct{} // closed once bytes can be relied on
	once  sync.Once
}

// measure returns nil if the job's inputs tell the size of the tables that it makes.
func (j *Job) measure() *measure {
	n := j.Node
	if n.Loop == nil && !n.Stage.Simulates {
		return nil
	}
	class := &n.Cells[0]
	if n.Loop != nil {
		class = j.cell()
	}
	r := n.outcome.runner
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.measures[class] == nil {
		r.measures[class] = &measure{known: make(chan struct{})}
	}
	return r.measures[class]
}

// seat is a running job's slot and its share of the memory budget.
type seat struct {
	runner  *Runner
	job     *Job
	measure *measure

	mutex sync.Mutex
	bytes int64
	// probing is set while the job is the one that runs with its size unknown.
	probing bool
	left    bool
}

// admit waits for a slot and for room in the memory budget. Of the jobs whose size is still
// to be measured, one runs at a time, and counts as half of the budget.
func (r *Runner) admit(ctx context.Context, job *Job) (release func(), err error) {
	s := &seat{runner: r, job: job, measure: job.measure()}
	if err := s.awaitMeasure(ctx); err != nil {
		return nil, err
	}
	if err := r.slots.Acquire(ctx, 1); err != nil {
		s.endProbe()
		return nil, err
	}
	s.bytes = min(job.memoryNeeded(), r.Memory)
	if s.probing {
		s.bytes = max(s.bytes, r.Memory/2)
	}
	if err := r.memory.Acquire(ctx, s.bytes); err != nil {
		s.endProbe()
		r.slots.Release(1)
		return nil, err
	}
	if s.probing {
		time.AfterFunc(probeTime, func() { s.note(0, true) })
	}
	job.seat = s
	return s.leave, nil
}

// awaitMeasure returns when the job's size is known, or when it is the job's turn to find it out.
func (s *seat) awaitMeasure(ctx context.Context) error {
	if s.measure == nil {
		return nil
	}
	select {
	case <-s.measure.known:
	case s.runner.probe <- struct{}{}:
		s.probing = true
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-s.measure.known:
		s.endProbe()
	default:
	}
	return nil
}

func (s *seat) endProbe() {
	if s.probing {
		s.probing = false
		<-s.runner.probe
	}
}

func (s *seat) leave() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.left = true
	s.endProbe()
	s.runner.memory.Release(s.bytes)
	s.runner.slots.Release(1)
}

// note takes the bytes of tables that the job holds. They are enough to go by at the end
// of a replication or a task. A job that has no seat of its own is not measured.
func (s *seat) note(bytes int64, enough bool) {
	if s == nil || s.measure == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.left {
		return
	}
	grown := s.measure.raise(bytes)
	switch {
	case s.probing && enough:
		s.resize()
		s.measure.once.Do(func() { close(s.measure.known) })
		s.endProbe()
	case !s.probing && grown:
		s.resize()
	}
}

func (m *measure) raise(bytes int64) (raised bool) {
	for {
		old := m.bytes.Load()
		if bytes <= old {
			return false
		}
		if m.bytes.CompareAndSwap(old, bytes) {
			return true
		}
	}
}

// resize fits the share to the measure. It does not wait for room: the job holds its tables already.
func (s *seat) resize() {
	needed := min(s.job.memoryNeeded(), s.runner.Memory)
	if needed <= s.bytes {
		s.runner.memory.Release(s.bytes - needed)
		s.bytes = needed
	} else if s.runner.memory.TryAcquire(needed - s.bytes) {
		s.bytes = needed
	}
}

func bytesOf(record *task.Record) (bytes int64) {
	for _, made := range record.Outputs {
		for _, part := range made.Parts {
			bytes += part.Bytes
		}
	}
	return bytes
}
