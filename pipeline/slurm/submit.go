package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// pack is the jobs of one element to be.
type pack struct {
	request *request
	tickets []*ticket
}

// resources puts a node's own before the run's, and those before the spec's.
func (c *Cluster) resources(r *request) plan.Resources {
	return r.Node.Resources.Or(c.Resources).Or(r.Defaults).Or(plan.Resources{CPUs: 1})
}

func (c *Cluster) packs(r *request) (packs []*pack) {
	asked, target := c.resources(r), c.Pack
	if asked.Time > 0 {
		target = min(target, time.Duration(asked.Time)*time.Minute/2)
	}
	for _, members := range divide(r.Seconds, target.Seconds(), asked.CPUs, c.MaxJobs) {
		p := &pack{request: r}
		for _, i := range members {
			p.tickets = append(p.tickets, &ticket{Job: r.Jobs[i], request: r})
		}
		packs = append(packs, p)
	}
	return packs
}

// divide groups jobs, the longest first, into packs that keep some CPUs busy for the target
// time at most. Jobs of unknown length are spread thinly, over at most so many packs.
func divide(seconds []float64, target float64, cpus, most int) (packs [][]int) {
	var known, unknown []int
	for i, s := range seconds {
		if s > 0 {
			known = append(known, i)
		} else {
			unknown = append(unknown, i)
		}
	}
	packs = make([][]int, min((len(unknown)+cpus-1)/cpus, most))
	for turn, i := range unknown {
		packs[turn%len(packs)] = append(packs[turn%len(packs)], i)
	}
	slices.SortStableFunc(known, func(a, b int) int { return cmp.Compare(seconds[b], seconds[a]) })
	for len(known) > 0 {
		size, load := 0, 0.0
		for size < len(known) && (size < cpus || load+seconds[known[size]] <= target*float64(cpus)) {
			size, load = size+1, load+seconds[known[size]]
		}
		packs, known = append(packs, known[:size]), known[size:]
	}
	return packs
}

// queued counts the elements that we wait for.
func (c *Cluster) queued() (count int) {
	for _, a := range c.arrays {
		for _, e := range a.elements {
			if len(e.tickets) > 0 {
				count++
			}
		}
	}
	return count
}

// submitWaiting returns an error if Slurm should be asked again later.
func (c *Cluster) submitWaiting(ctx context.Context) error {
	for c.attach(); len(c.waiting) > 0 && c.queued() < c.MaxJobs && ctx.Err() == nil; c.attach() {
		if err := c.prepare(ctx); err != nil {
			return err
		}
		packs := c.next(min(c.MaxJobs-c.queued(), max(c.arrayLimit, 1)))
		if len(packs) == 0 {
			continue
		}
		err := c.submit(ctx, packs)
		switch {
		case err == nil:
		case full.MatchString(err.Error()) && len(packs)+c.queued() > 1:
			c.waiting, c.MaxJobs = append(packs, c.waiting...), max(c.queued()+len(packs)/2, 1)
			c.say(fmt.Sprintf("slurm: the cluster limits your jobs; going on with %d at a time", c.MaxJobs))
		case ctx.Err() != nil || full.MatchString(err.Error()) || passing.MatchString(err.Error()):
			c.waiting = append(packs, c.waiting...)
			return err
		default:
			c.refuse(packs, err.Error())
		}
	}
	return nil
}

// prepare does what a run that submits nothing can go without.
func (c *Cluster) prepare(ctx context.Context) (err error) {
	if c.program != "" {
		return nil
	}
	if c.arrayLimit, err = c.slurm.arrayLimit(ctx); err != nil {
		return err
	}
	program, err := c.copyProgram()
	if err != nil {
		c.giveUp("cannot copy the program into the cache: " + err.Error())
		return nil
	}
	c.program = program
	return nil
}

// next takes some waiting packs of one node, without the jobs that are in the cache by now.
func (c *Cluster) next(most int) (packs []*pack) {
	var first *request
	c.waiting = slices.DeleteFunc(c.waiting, func(p *pack) bool {
		if first = cmp.Or(first, p.request); p.request != first || len(packs) == most {
			return false
		}
		if p.tickets = c.uncollected(p.tickets); len(p.tickets) > 0 {
			packs = append(packs, p)
		}
		return true
	})
	return packs
}

// refuse fails some packs and the rest of their node's, which would fare no better.
func (c *Cluster) refuse(packs []*pack, reason string) {
	r := packs[0].request
	c.waiting = slices.DeleteFunc(slices.Concat(packs, c.waiting), func(p *pack) bool {
		if p.request == r {
			c.fail(p.tickets, reason)
		}
		return p.request == r
	})
}

func (c *Cluster) submit(ctx context.Context, packs []*pack) error {
	r := packs[0].request
	a, asked := c.newArray(nameFor(r.Node.Name)), c.resources(r)
	if err := c.describe(a, packs, asked); err != nil {
		return fmt.Errorf("cannot write to the cache: %w", err)
	}
	args, err := c.arguments(a, len(packs), asked)
	if err != nil {
		return err
	}
	a.own, c.arrays[idOf(a.name)] = true, a
	a.claim()
	out, err := c.slurm(ctx, "sbatch", args...)
	if err != nil {
		if ctx.Err() == nil && !passing.MatchString(err.Error()) { // otherwise it may be queued after all
			c.forget(a)
			_ = os.RemoveAll(string(a.folder)) // or else gc removes it
		}
		return err
	}
	tasks := 0
	for i, p := range packs {
		a.elements[i].tickets, tasks = p.tickets, tasks+len(a.elements[i].keys)
	}
	id, _, _ := strings.Cut(strings.TrimSpace(out), ";")
	c.say(fmt.Sprintf("%s: %s sent to Slurm as %s of array %s", r.Node.Title(), count(tasks, "task"), count(len(packs), "job"), id))
	return nil
}

// describe writes the array's folder.
func (c *Cluster) describe(a *array, packs []*pack, asked plan.Resources) error {
	if err := os.MkdirAll(string(a.folder), 0o777); err != nil {
		return err
	}
	shared := Assignment{Setting: packs[0].request.Node.Setting(), Cache: c.cache.Dir(), CPUs: asked.CPUs, Bytes: int64(asked.Memory) << 20}
	err := errors.Join(writeJSON(a.file(settingFile), shared), os.WriteFile(a.file(scriptFile), []byte(script), 0o666))
	for i := 0; err == nil && i < len(packs); i++ {
		var orders []run.Order
		packed := map[*ticket]bool{}
		for _, t := range packs[i].tickets {
			orders, packed[t] = append(orders, t.Order()), true
		}
		a.elements[i], err = newElement(orders), writeJSON(a.of(i, ordersEnding), orders)
		a.elements[i].packed = packed
	}
	return err
}

// arguments puts the user's options first, so that those that the executor relies on win.
func (c *Cluster) arguments(a *array, size int, asked plan.Resources) ([]string, error) {
	dir, err := os.Getwd()
	args := append([]string{"--export=ALL"}, c.Sbatch...)
	if asked.Partition != "" {
		args = append(args, "--partition="+asked.Partition)
	}
	if asked.Account != "" {
		args = append(args, "--account="+asked.Account)
	}
	if asked.Time > 0 {
		args = append(args, fmt.Sprintf("--time=%d", asked.Time))
	}
	if asked.Memory > 0 {
		args = append(args, fmt.Sprintf("--mem=%dM", asked.Memory))
	}
	log := "0"
	if c.arrayLimit > 0 {
		args, log = append(args, fmt.Sprintf("--array=0-%d", size-1)), "%a"
	}
	return append(args,
		"--parsable", "--no-requeue", "--nodes=1", "--ntasks=1", "--cpus-per-task="+strconv.Itoa(asked.CPUs), "--job-name="+a.name, "--chdir="+dir,
		"--output="+folder(strings.ReplaceAll(string(a.folder), "%", "%%")).file(log+logEnding),
		a.file(scriptFile), c.program, WorkerCommand, string(a.folder),
	), err
}
