package slurm

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

const (
	running = "RUNNING"
	// An array of which nothing runs says why after firstReport, and then ever more rarely.
	firstReport = time.Minute
)

func newElement(orders []run.Order) *element {
	e := &element{idle: time.Now()}
	for _, order := range orders {
		e.keys = append(e.keys, order.Keys...)
	}
	return e
}

func (c *Cluster) forget(a *array) {
	delete(c.arrays, idOf(a.name))
	_ = a.owner.Unlock() // it dies with the process anyway
}

// adopt notes the arrays in the queue that other runs on this cache submitted.
func (c *Cluster) adopt(queue map[string]listing) {
	for id, listed := range queue {
		if c.arrays[id] != nil || len(c.waiting) == 0 {
			continue
		}
		a := c.newArray(listed.name)
		for index, s := range listed.elements {
			if s.ended() || s.stuck() {
				continue
			}
			orders, err := readJSON[[]run.Order](a.of(index, ordersEnding))
			if err != nil { // it belongs to another cache
				break
			}
			a.elements[index] = newElement(orders)
			a.elements[index].status = s
		}
		if len(a.elements) > 0 {
			c.arrays[id] = a
		}
	}
}

// attach makes waiting jobs wait for an element that is computing them already.
func (c *Cluster) attach() {
	if len(c.waiting) == 0 {
		return
	}
	claims := map[cache.Key]*element{}
	for _, a := range c.arrays {
		for _, e := range a.elements {
			for _, key := range e.keys {
				claims[key] = e
			}
		}
	}
	found := map[*request]int{}
	c.waiting = slices.DeleteFunc(c.waiting, func(p *pack) bool {
		p.tickets = slices.DeleteFunc(p.tickets, func(t *ticket) bool {
			e := claims[t.Open()[0]]
			if e != nil {
				e.tickets = append(e.tickets, t)
				found[t.request] += len(t.Open())
			}
			return e != nil
		})
		return len(p.tickets) == 0
	})
	for r, tasks := range found {
		c.say(fmt.Sprintf("%s: picked up %s that Slurm has already", r.Node.Title(), count(tasks, "task")))
	}
}

// uncollected finishes the tickets whose jobs are in the cache, and returns the others.
func (c *Cluster) uncollected(tickets []*ticket) []*ticket {
	return slices.DeleteFunc(tickets, func(t *ticket) bool {
		done := t.Collect()
		if done {
			c.finish(t)
		}
		return done
	})
}

// stuck reports whether the element pends for a reason that waiting will not remove.
func (s status) stuck() bool { return s.state == "PENDING" && hopeless.MatchString(s.reason) }

// follow brings every element up to date with the queue.
func (c *Cluster) follow(ctx context.Context, queue map[string]listing) {
	var doomed []string
	for id, a := range c.arrays {
		lost := map[string]int{}
		for _, index := range slices.Sorted(maps.Keys(a.elements)) {
			e := a.elements[index]
			e.status = queue[id].elements[index]
			switch {
			case e.ended():
				c.conclude(a, index, lost)
			case e.state == running:
				e.idle, a.reported = time.Now(), time.Now()
				for len(e.tickets) > 0 && e.tickets[0].Collect() { // they end in about this order
					c.finish(e.tickets[0])
					e.tickets = e.tickets[1:]
				}
			case e.stuck() || launchFailed.MatchString(e.reason) || time.Since(e.idle) > c.Wait:
				if (a.own || len(e.tickets) > 0) && a.claim() {
					doomed = append(doomed, e.job)
				}
				c.withdraw(a, index, lost)
			case len(e.tickets) > 0 && time.Since(a.reported) > max(firstReport, time.Since(e.idle)/2):
				a.reported = time.Now()
				c.say(fmt.Sprintf("%s: Slurm job %s is %s (%s)", e.tickets[0].Node.Title(), e.job, e.state, e.reason))
			}
		}
		for _, what := range slices.Sorted(maps.Keys(lost)) {
			c.say(fmt.Sprintf("warning: %s; submitting %s again", what, count(lost[what], "task")))
		}
		if len(a.elements) == 0 {
			c.forget(a)
		}
	}
	if len(doomed) > 0 {
		// If these were the run's last tasks, their failure has ended ctx.
		if err := c.slurm.cancel(context.WithoutCancel(ctx), doomed...); err != nil {
			c.say(fmt.Sprintf("warning: cannot cancel the jobs that will not start: %v", err))
		}
	}
}

// withdraw stops waiting for an element that does not start.
func (c *Cluster) withdraw(a *array, index int, lost map[string]int) {
	e := a.elements[index]
	reason := fmt.Sprintf("its Slurm job did not run for %v (%s); ask for other resources, or raise --slurm-wait", c.Wait, e.reason)
	if e.stuck() {
		reason = fmt.Sprintf("its Slurm job can never start (%s); ask for less time, memory or CPUs, or for another partition or account", e.reason)
	}
	if e.stuck() || time.Since(e.idle) > c.Wait {
		e.tickets = slices.DeleteFunc(e.tickets, func(t *ticket) bool {
			final := e.packed[t] || !e.stuck() // another node or run may have asked for other resources
			if final {
				c.fail([]*ticket{t}, reason)
			}
			return final
		})
	}
	e.state = "held"
	c.conclude(a, index, lost)
}

// conclude deals with the jobs of an element that has ended. It counts in lost the tasks that go again.
func (c *Cluster) conclude(a *array, index int, lost map[string]int) {
	e := a.elements[index]
	delete(a.elements, index)
	for _, t := range e.tickets {
		for _, key := range t.Open() {
			c.cache.Refresh(key)
		}
	}
	if e.tickets = c.uncollected(e.tickets); len(e.tickets) == 0 {
		return
	}
	if dir, err := os.Open(string(a.folder)); err == nil { // as Refresh does
		_ = dir.Close()
	}
	refusals, _ := readJSON[map[cache.Key]run.Refusal](a.of(index, refusalEnding)) // none, if the worker did not get that far
	for _, t := range e.tickets {
		refusal, refused := refusals[t.Open()[0]]
		if e.packed[t] && !refused {
			t.losses++
		}
		switch {
		case refusal.Damage:
			c.finish(t)
		case refused:
			c.fail([]*ticket{t}, refusal.Reason)
		case t.losses > c.Retries:
			c.fail([]*ticket{t}, fmt.Sprintf("its Slurm job was lost %s. The last %s%s", count(t.losses, "time"), e.fate(), a.logOf(index)))
		default: // alone, so that a job that ends its element takes no others with it again
			c.waiting = append(c.waiting, &pack{t.request, []*ticket{t}})
			lost[t.Node.Title()+": a Slurm job "+e.fate()] += len(t.Open())
		}
	}
}

// fate words the end of an element that left no result.
func (e *element) fate() string {
	switch e.state {
	case "", "COMPLETING":
		return "left the queue with no result"
	case "COMPLETED":
		return "ended well, but its results are not in the cache, which the nodes must share"
	case "TIMEOUT":
		return "ran out of time (TIMEOUT); raise --slurm-time or the node's time"
	case "OUT_OF_MEMORY":
		return "ran out of memory (OUT_OF_MEMORY); raise --slurm-memory or the node's memory"
	case "held":
		return "could not start (" + e.reason + ")"
	}
	return "ended as " + e.state
}
