package run

import (
	"sync"
	"time"
)

// Forecast is what is known of the rest of all the runs on a Runner.
type Forecast struct {
	// Left is the time for the jobs that are waiting or running, going by those like them that have ended.
	Left time.Duration
	// Untimed counts the nodes that Left leaves out: they have not begun, or no job of theirs has ended.
	Untimed int
}

// pace times jobs. A node is in it from the start of its run to its own end.
type pace struct {
	mutex sync.Mutex
	nodes map[*Node]*nodePace
}

type nodePace struct {
	cells   map[int]*cellPace
	running map[*Job]time.Time
	// Of the tasks given to an executor only the rate at which they end is known.
	delegated              time.Time
	remoteDone, remoteLeft int
}

type cellPace struct {
	waiting, ended int
	spent          time.Duration
}

func (p *pace) enter(n *Node) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.nodes[n] = &nodePace{}
}

func (p *pace) leave(n *Node) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	delete(p.nodes, n)
}

func (p *pace) update(n *Node, change func(*nodePace)) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if np := p.nodes[n]; np != nil {
		change(np)
	}
}

// expect notes jobs that will run here.
func (p *pace) expect(n *Node, jobs []*Job) {
	p.update(n, func(np *nodePace) {
		if np.cells == nil {
			np.cells = map[int]*cellPace{}
			np.running = map[*Job]time.Time{}
		}
		for _, job := range jobs {
			cell := job.Tasks[0].Cell
			if np.cells[cell] == nil {
				np.cells[cell] = &cellPace{}
			}
			np.cells[cell].waiting++
		}
	})
}

// begin notes that an expected job starts, and returns the function to call at its end.
func (p *pace) begin(job *Job) (end func()) {
	began := time.Now()
	cell := job.Tasks[0].Cell
	p.update(job.Node, func(np *nodePace) {
		np.cells[cell].waiting--
		np.running[job] = began
	})
	return func() {
		p.update(job.Node, func(np *nodePace) {
			delete(np.running, job)
			np.cells[cell].ended++
			np.cells[cell].spent += time.Since(began)
		})
	}
}

// delegate notes jobs that an executor gets, and returns the function to call as their tasks end.
func (p *pace) delegate(n *Node, jobs []*Job) (step func(tasks int)) {
	p.update(n, func(np *nodePace) {
		if np.delegated.IsZero() {
			np.delegated = time.Now()
		}
		np.remoteLeft += countTasks(jobs)
	})
	return func(tasks int) {
		p.update(n, func(np *nodePace) {
			np.remoteDone += tasks
			np.remoteLeft -= tasks
		})
	}
}

func countTasks(jobs []*Job) (count int) {
	for _, job := range jobs {
		count += len(job.Tasks)
	}
	return count
}

// Forecast may be called at any time, from any goroutine.
func (r *Runner) Forecast() Forecast { return r.pace.forecast(time.Now(), r.Jobs) }

func (p *pace) forecast(now time.Time, slots int) Forecast {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	var f Forecast
	var work time.Duration
	for _, np := range p.nodes {
		own, longest, timed := np.workLeft(now)
		work += own
		f.Left = max(f.Left, longest)
		if np.remoteDone > 0 {
			each := now.Sub(np.delegated) / time.Duration(np.remoteDone)
			f.Left = max(f.Left, each*time.Duration(np.remoteLeft))
		} else if !timed {
			f.Untimed++
		}
	}
	f.Left = max(f.Left, work/time.Duration(slots))
	return f
}

// workLeft adds up the node's jobs, each by the mean of its cell or else of the node.
func (np *nodePace) workLeft(now time.Time) (work, longest time.Duration, timed bool) {
	var all cellPace
	for _, cell := range np.cells {
		all.ended += cell.ended
		all.spent += cell.spent
	}
	if all.ended == 0 {
		return 0, 0, false
	}
	mean := func(cell *cellPace) time.Duration {
		if cell.ended == 0 {
			cell = &all
		}
		return cell.spent / time.Duration(cell.ended)
	}
	for _, cell := range np.cells {
		if cell.waiting > 0 {
			work += time.Duration(cell.waiting) * mean(cell)
			longest = max(longest, mean(cell))
		}
	}
	for job, began := range np.running {
		rest := max(0, mean(np.cells[job.Tasks[0].Cell])-now.Sub(began))
		work += rest
		longest = max(longest, rest)
	}
	return work, longest, true
}
