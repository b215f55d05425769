// Package slurm computes a run's jobs on a Slurm cluster that shares the cache.
//
// The jobs of a node are cut into packs, and each pack is one element of a job array.
// Only the cache says whether a task is done: an element that has left the queue without
// a record or a refusal is lost, whatever Slurm thinks of it. An array's folder in the cache
// lists its keys, and its name in the queue leads to that folder. So any run can wait for
// the arrays of another, living or dead.
package slurm

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// Options set up a Cluster. None of them changes a result.
type Options struct {
	// Resources are for nodes that do not give their own.
	plan.Resources
	// Sbatch holds further options for sbatch, such as --qos=short.
	Sbatch []string
	// Pack is how long an element of an array should run.
	Pack time.Duration
	// MaxJobs is the most elements in the queue at once.
	MaxJobs int
	// Retries is how often a lost job is submitted again.
	Retries int
	// Poll is the longest time between two looks at the queue.
	Poll time.Duration
	// Wait is how long an element may stay in the queue without running.
	Wait time.Duration
}

// Defaults suit a shared cluster.
var Defaults = Options{Pack: 30 * time.Second, MaxJobs: 1000, Retries: 2, Poll: 30 * time.Second, Wait: 24 * time.Hour}

const (
	// firstPoll is the least time between two looks at the queue. It grows while no node is new.
	firstPoll = time.Second
	// outage is how long Slurm may stay out of reach.
	outage = 10 * time.Minute
)

// Cluster is a run.Executor. One goroutine does all its work.
type Cluster struct {
	Options
	cache    *cache.Cache
	dir      string // absolute
	say      func(string)
	slurm    commands
	requests chan *request
	stop     context.CancelFunc
	stopped  chan struct{}

	program    string // the copy that the jobs run
	arrayLimit int    // 0 where arrays are turned off
	open       map[*request]bool
	waiting    []*pack
	arrays     map[string]*array // by id
	troubled   time.Time         // since when Slurm has not answered or accepted
}

// request is a node's jobs.
type request struct {
	run.Request
	left int
	done chan struct{}
}

// ticket follows one job.
type ticket struct {
	*run.Job
	request *request
	losses  int
}

// Open starts an executor, which prints its news through say. When ctx ends it cancels its jobs.
func Open(ctx context.Context, o Options, c *cache.Cache, say func(string)) (*Cluster, error) {
	for _, name := range []string{"sbatch", "squeue", "scancel", "scontrol"} {
		if _, err := exec.LookPath(name); err != nil {
			return nil, fmt.Errorf("%s is not on the PATH; run on a cluster's login node, or leave out --executor slurm", name)
		}
	}
	return start(ctx, o, c, say, call)
}

func start(ctx context.Context, o Options, c *cache.Cache, say func(string), slurm commands) (*Cluster, error) {
	dir, err := filepath.Abs(filepath.Join(c.Dir(), cache.ClusterDir))
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(dir, "\\\n") {
		return nil, fmt.Errorf("a backslash or line break in %q keeps Slurm from writing logs there; name another folder with --cache", c.Dir())
	}
	cluster := &Cluster{
		Options: o, cache: c, dir: dir, say: say, slurm: slurm, requests: make(chan *request), stopped: make(chan struct{}),
		open: map[*request]bool{}, arrays: map[string]*array{},
	}
	ctx, cluster.stop = context.WithCancel(ctx)
	go cluster.serve(ctx)
	return cluster, nil
}

// Compute implements run.Executor.
func (c *Cluster) Compute(r run.Request) {
	open := &request{Request: r, left: len(r.Jobs), done: make(chan struct{})}
	select {
	case c.requests <- open:
	case <-c.stopped:
	}
	select {
	case <-open.done:
	case <-c.stopped:
	}
}

// Close cancels any jobs that are left, and returns when that is done.
func (c *Cluster) Close() {
	c.stop()
	<-c.stopped
}

func (c *Cluster) serve(ctx context.Context) {
	defer close(c.stopped)
	defer c.abandon(context.WithoutCancel(ctx))
	var last time.Time
	var interval time.Duration
	for ctx.Err() == nil {
		var due <-chan time.Time
		if len(c.open) > 0 {
			due = time.After(time.Until(last.Add(min(interval, c.Poll))))
		}
		select {
		case <-ctx.Done():
		case r := <-c.requests:
			c.open[r], c.waiting, interval = true, append(c.waiting, c.packs(r)...), firstPoll
		case <-due:
			c.tick(ctx)
			last, interval = time.Now(), min(interval+interval/4, c.Poll)
		}
	}
}

// tick looks at the queue once, and submits what there is room for.
func (c *Cluster) tick(ctx context.Context) {
	if len(c.waiting) > 0 {
		defer c.takeTurn(ctx)()
	}
	queue, err := c.slurm.queue(ctx)
	if err == nil {
		c.follow(ctx, queue)
		c.adopt(queue)
		err = c.submitWaiting(ctx)
	}
	patience := min(outage, c.Wait)
	if err != nil && full.MatchString(err.Error()) { // the user's other jobs fill the allowance
		patience = c.Wait
	}
	switch {
	case ctx.Err() != nil:
	case err == nil:
		c.troubled = time.Time{}
	case c.troubled.IsZero():
		c.troubled = time.Now()
		c.say(fmt.Sprintf("warning: %v; trying again for up to %v", err, patience))
	case time.Since(c.troubled) > patience:
		c.giveUp(fmt.Sprintf("gave up after %v: %v", patience, err))
	}
}

// takeTurn keeps two runs from submitting the same jobs at once. That would only waste
// work, so it does not wait long for a run that is stuck.
func (c *Cluster) takeTurn(ctx context.Context) (end func()) {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	lock := newLock(c.dir + ".lock")
	_, _ = lock.TryLockContext(ctx, 100*time.Millisecond)
	return func() { _ = lock.Unlock() }
}

// giveUp fails every job that is not in the cache.
func (c *Cluster) giveUp(reason string) {
	for _, a := range c.arrays {
		for _, e := range a.elements {
			c.fail(e.tickets, reason)
			e.tickets = nil
		}
	}
	for _, p := range c.waiting {
		c.fail(p.tickets, reason)
	}
	c.waiting = nil
}

func (c *Cluster) fail(tickets []*ticket, reason string) {
	for _, t := range tickets {
		if !t.Collect() {
			t.Fail(reason)
		}
		c.finish(t)
	}
}

// finish is the last use of a ticket. If its job is still open, the runner computes it.
func (c *Cluster) finish(t *ticket) {
	if len(t.Open()) == 0 {
		t.request.Step(len(t.Tasks))
	}
	if t.request.left--; t.request.left == 0 {
		delete(c.open, t.request)
		close(t.request.done)
	}
}

// abandon cancels the arrays that may still be at work, except those of another living run.
func (c *Cluster) abandon(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	cancelled := 0
	for _, a := range c.arrays {
		if a.unfinished() && (a.own || a.awaited()) && a.claim() {
			if err := c.slurm.cancel(ctx, "--name="+a.name); err != nil {
				c.say(fmt.Sprintf("warning: %v; cancel the jobs with: scancel --name=%s", err, a.name))
			} else {
				cancelled++
			}
		}
		_ = a.owner.Unlock() // it dies with the process anyway
	}
	if cancelled > 0 {
		c.say("slurm: cancelled " + count(cancelled, "job array"))
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
