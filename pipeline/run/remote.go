package run

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
)

// Executor has jobs computed by other processes, which share the cache and call Runner.Work.
type Executor interface {
	// Compute returns when it is done with all the jobs, or the run is interrupted.
	// Any that it has neither collected nor failed are then computed here.
	Compute(Request)
}

// Request is the jobs of one node.
type Request struct {
	Node *Node
	Jobs []*Job
	// Defaults are the resources at the top of the spec.
	Defaults plan.Resources
	// Seconds is how long each job is expected to take, or 0 if that is not known.
	Seconds []float64
	// Step is to be called with the number of tasks of each job that is collected or failed.
	Step func(tasks int)
}

// Open lists the keys of the job's tasks that are still to be computed.
func (j *Job) Open() (keys []cache.Key) {
	for _, t := range j.Tasks {
		if t.State == Pending {
			keys = append(keys, t.Key)
		}
	}
	return keys
}

// Collect takes from the cache what another process computed, and reports whether that is all.
func (j *Job) Collect() bool { return len(j.takeRecords(Computed)) == 0 }

// Fail ends the job's open tasks.
func (j *Job) Fail(reason string) {
	for _, t := range j.Tasks {
		if t.State == Pending {
			t.end(Failed, reason)
		}
	}
}

func stillOpen(jobs []*Job) []*Job {
	return slices.DeleteFunc(slices.Clone(jobs), func(j *Job) bool { return len(j.Open()) == 0 })
}

// delegate gives the executor what is not quickly done here, and returns the jobs that are left.
func (n *Node) delegate(ctx context.Context, jobs []*Job, step func(int)) []*Job {
	r := n.outcome.runner
	if r.Executor == nil || n.Resources.Local || len(jobs) == 0 {
		return jobs
	}
	sampled := 0.0
	if n.Resources == (plan.Resources{}) {
		sampled = n.sample(ctx, jobs, step)
	}
	jobs = stillOpen(jobs)
	if len(jobs) > 0 && ctx.Err() == nil {
		timeStep := r.pace.delegate(n, jobs)
		stepBoth := func(tasks int) {
			timeStep(tasks)
			step(tasks)
		}
		r.Executor.Compute(Request{Node: n, Jobs: jobs, Defaults: n.outcome.Plan.Resources, Seconds: n.expected(jobs, sampled), Step: stepBoth})
	}
	return stillOpen(jobs)
}

// sample computes jobs here, in random order, until they have taken the local allowance. That
// finishes a small node and times a large one. It returns the mean time of a job, or 0 if
// one had to be stopped.
func (n *Node) sample(ctx context.Context, jobs []*Job, step func(int)) (seconds float64) {
	r := n.outcome.runner
	expected := n.expected(jobs, 0)
	var (
		mutex   sync.Mutex
		spent   time.Duration
		ended   int
		stopped bool
		running sync.WaitGroup
	)
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(jobs))
	for _, i := range order {
		job := jobs[i]
		if expected[i] >= r.Allowance.Seconds() || job.memoryNeeded() > r.Memory {
			continue
		}
		release, err := r.admit(ctx, job)
		if err != nil {
			break
		}
		mutex.Lock()
		enough := stopped || spent >= r.Allowance
		mutex.Unlock()
		if enough {
			release()
			break
		}
		running.Go(func() {
			defer release()
			began := time.Now()
			trial, cancel := context.WithTimeout(ctx, r.Allowance)
			defer cancel()
			job.run(trial)
			done := len(job.Open()) == 0
			if done {
				step(len(job.Tasks))
			}
			mutex.Lock()
			defer mutex.Unlock()
			spent += time.Since(began)
			ended++
			stopped = stopped || !done
		})
	}
	running.Wait()
	if stopped || ended == 0 {
		return 0
	}
	return spent.Seconds() / float64(ended)
}

// expected gives each job the mean measured time of tasks like its own, or else the fallback.
func (n *Node) expected(jobs []*Job, fallback float64) []float64 {
	if jobs[0].step != nil { // the node's tasks tell nothing of one step
		return slices.Repeat([]float64{fallback}, len(jobs))
	}
	type kind struct {
		cell   int
		result string
	}
	sums := map[kind]float64{}
	counts := map[kind]float64{}
	for _, t := range n.Tasks {
		if t.Record != nil && t.Record.Skip == "" {
			sums[kind{t.Cell, t.Result}] += t.Record.Seconds
			counts[kind{t.Cell, t.Result}]++
		}
	}
	seconds := make([]float64, len(jobs))
	for i, job := range jobs {
		for _, t := range job.Tasks {
			like := kind{t.Cell, t.Result}
			if counts[like] == 0 {
				seconds[i] = fallback
				break
			}
			seconds[i] += sums[like] / counts[like]
		}
	}
	return seconds
}
