package run

import (
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Times sums the measured seconds of a node's jobs: its tasks, or its Monte Carlo blocks.
type Times struct {
	Jobs          int
	Work, Longest float64
	// Missing counts the tasks that are not in the cache.
	Missing int
}

// Times leaves out of Work the tasks whose keys are in seen, and adds the node's own to it.
func (n *Node) Times(seen map[cache.Key]bool) Times {
	type block struct {
		cell int
		task.Block
	}
	var times Times
	jobs := map[block]float64{}
	for i, t := range n.Tasks {
		if t.Record == nil {
			if t.State != Skipped {
				times.Missing++
			}
			continue
		}
		job := block{t.Cell, t.Block}
		if n.Loop == nil {
			job.cell = i
		}
		jobs[job] += t.Record.Seconds
		times.Longest = max(times.Longest, jobs[job])
		if !seen[t.Key] {
			seen[t.Key] = true
			times.Work += t.Record.Seconds
		}
	}
	times.Jobs = len(jobs)
	return times
}
