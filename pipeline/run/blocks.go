package run

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// A task whose stage has a [stage.Division] runs here, and gives up its slot while its blocks
// are computed as steps. One that is only checked or repaired computes its blocks itself.

// runDivided does the jobs that have a division, and returns the others.
func (n *Node) runDivided(ctx context.Context, jobs []*Job, progress func(int)) []*Job {
	r := n.outcome.runner
	inMemory := semaphore.NewWeighted(r.Memory) // bounds the inputs of the tasks that wait
	var rest []*Job
	var running sync.WaitGroup
	for _, job := range jobs {
		t := job.Tasks[0]
		if job.cell().Bound.Division == nil || t.Record != nil {
			rest = append(rest, job)
			continue
		}
		bytes := min(job.memoryNeeded(), r.Memory)
		if inMemory.Acquire(ctx, bytes) != nil {
			break
		}
		running.Go(func() {
			defer inMemory.Release(bytes)
			defer progress(1)
			record, err := job.executeDivided(ctx)
			if err == nil {
				err = r.putRecord(t.Key, record)
			}
			if err != nil {
				n.fail(ctx, t, err)
				return
			}
			job.finish(t, record, Computed)
		})
	}
	running.Wait()
	return rest
}

func (j *Job) executeDivided(ctx context.Context) (*task.Record, error) {
	r := j.Node.outcome.runner
	release, err := r.admit(ctx, j)
	if err != nil {
		return nil, err
	}
	defer func() { release() }()
	call := j.call()
	call.Inputs = make([]*table.Table, len(j.Inputs))
	for i := range j.Inputs {
		call.Inputs[i], err = j.load(ctx, i)
		if err != nil {
			return nil, err
		}
	}
	var steps []*Task
	call.Blocks = func(blocks []stage.Block) ([][]*table.Table, error) {
		calls, err := task.BlockSteps(j.Node.Node, blocks, r.Cache)
		if err != nil {
			return nil, cannotWrite(err)
		}
		release()
		release = func() {}
		jobs, err := j.runSteps(ctx, calls, func(open []*Job) { j.Node.runJobs(ctx, open, func(int) {}) })
		if err != nil {
			return nil, err
		}
		for _, job := range jobs {
			steps = append(steps, job.Tasks[0])
		}
		releaseAgain, err := r.admit(ctx, j)
		if err != nil {
			return nil, err
		}
		release = releaseAgain
		return r.loadBlocks(ctx, steps)
	}
	record, err := task.Execute(ctx, call)
	if err != nil {
		return nil, err
	}
	j.Node.noteSteps(record, steps)
	return record, j.Node.checkFiles(j.cell())
}

// isBlock reports whether the job is a step of a division.
func (j *Job) isBlock() bool { return j.step != nil && j.cell().Bound.Division != nil }

// executeBlock is execute for a block.
func (j *Job) executeBlock(ctx context.Context) ([]*task.Record, error) {
	r := j.Node.outcome.runner
	rows, err := r.Load(ctx, j.Inputs[0])
	if err != nil {
		return nil, err
	}
	record, err := task.ComputeBlock(ctx, j.call(), rows)
	if err != nil {
		return nil, err
	}
	return []*task.Record{record}, r.keepParts(record, j.Node.Unstored)
}

// loadBlocks returns the tables that each block made.
func (r *Runner) loadBlocks(ctx context.Context, blocks []*Task) ([][]*table.Table, error) {
	tables := make([][]*table.Table, len(blocks))
	for i, block := range blocks {
		for _, made := range block.Record.Outputs {
			t, err := r.Load(ctx, made.Parts)
			if err != nil {
				return nil, err
			}
			tables[i] = append(tables[i], t)
		}
	}
	return tables, nil
}
