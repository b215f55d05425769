package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/slurm"
)

func (p *program) timesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "times SPEC...",
		Short: "Sum the measured task times, and estimate a run on more cores",
		Long: "Times computes nothing. After a run, give it the same specs and flags: it reads each task's time from the cache,\n" +
			"and prints the total work, the critical path and an estimate of a cold run on other numbers of cores.",
		Example: "  tickpaper times bts msaci --profile full --cores 64,1000",
		Args:    arguments(1, -1),
	}
	w := p.newWorkspace(command)
	cores := command.Flags().IntSlice("cores", []int{64, 1000}, "the `numbers` of cores to estimate for")
	delay := command.Flags().Duration("delay", 10*time.Second, "the time that Slurm is taken to need to start a job and to be seen to end it")
	command.RunE = func(command *cobra.Command, names []string) error {
		defer w.close()
		if slices.Min(*cores) < 1 || *delay < 0 {
			return errors.New("--cores must be at least 1, and --delay at least 0")
		}
		loaded, err := w.load(names)
		if err != nil {
			return err
		}
		runner, err := w.runner(newProgress(w.err))
		if err != nil {
			return err
		}
		var m measured
		for _, e := range loaded {
			m.add(runner.Run(command.Context(), e.Plan, nil))
		}
		if m.total.Work == 0 {
			return failed(errors.New("the cache holds no task of this run; run it first"))
		}
		w.printTimes(&m, *cores, delay.Seconds())
		return nil
	}
	return command
}

// timedNode is a node with those that it waits for.
type timedNode struct {
	run.Times
	title string
	needs []*timedNode
}

// measured holds nodes after those that they need.
type measured struct {
	nodes []*timedNode
	total run.Times
	seen  map[cache.Key]bool
}

func (m *measured) add(o *run.Outcome) {
	if m.seen == nil {
		m.seen = map[cache.Key]bool{}
	}
	timed := map[*run.Node]*timedNode{}
	for _, n := range o.Nodes {
		t := &timedNode{Times: n.Times(m.seen), title: n.Title()}
		for _, need := range n.Needs {
			t.needs = append(t.needs, timed[o.Node(need)])
		}
		timed[n], m.nodes = t, append(m.nodes, t)
		m.total.Jobs, m.total.Work, m.total.Missing = m.total.Jobs+t.Jobs, m.total.Work+t.Work, m.total.Missing+t.Missing
	}
}

// criticalPath finds the chain of nodes whose spans have the greatest sum.
func (m *measured) criticalPath(span func(run.Times) float64) (path []*timedNode, seconds float64) {
	ends := map[*timedNode]float64{}
	latest := func(nodes []*timedNode) *timedNode {
		if len(nodes) == 0 {
			return nil
		}
		return slices.MaxFunc(nodes, func(a, b *timedNode) int { return cmp.Compare(ends[a], ends[b]) })
	}
	for _, n := range m.nodes {
		ends[n] = ends[latest(n.needs)] + span(n.Times)
	}
	for n := latest(m.nodes); n != nil; n = latest(n.needs) {
		path = append(path, n)
	}
	slices.Reverse(path)
	return path, ends[latest(m.nodes)]
}

// spanOnSlurm is a node's time on an idle cluster of any size, with the default flags.
func spanOnSlurm(t run.Times, delay float64) float64 {
	allowance := defaultAllowance.Seconds()
	if t.Work <= allowance {
		return max(t.Work, t.Longest)
	}
	return allowance + delay + max(t.Longest, min(t.Work, slurm.Defaults.Pack.Seconds()))
}

func (w *workspace) printTimes(m *measured, cores []int, delay float64) {
	const mostNodes = 10
	if m.total.Missing > 0 {
		fmt.Fprintf(w.err, "warning: %d tasks or more are not in the cache, and are left out\n", m.total.Missing)
	}
	path, length := m.criticalPath(func(t run.Times) float64 { return t.Longest })
	_, onSlurm := m.criticalPath(func(t run.Times) float64 { return spanOnSlurm(t, delay) })
	out := tabwriter.NewWriter(w.out, 0, 0, 2, ' ', 0)
	list := func(heading string, nodes []*timedNode) {
		fmt.Fprintf(out, "\n%s\tpieces\twork (s)\tlongest (s)\n", heading)
		for _, n := range nodes {
			fmt.Fprintf(out, "%s\t%d\t%.1f\t%.1f\n", n.title, n.Jobs, n.Work, n.Longest)
		}
	}
	fmt.Fprintf(out, "work: %.1f s in %d pieces (tasks and Monte Carlo blocks)\ncritical path: %.1f s\n", m.total.Work, m.total.Jobs, length)
	largest := slices.SortedStableFunc(slices.Values(m.nodes), func(a, b *timedNode) int { return cmp.Compare(b.Work, a.Work) })
	list("most work", largest[:min(len(largest), mostNodes)])
	list("critical path", path)
	fmt.Fprintf(out, "\ncores\tat best (s)\tlimited by\testimate on Slurm (s)\n")
	for _, count := range cores {
		share, limit := m.total.Work/float64(count), "work"
		if length > share {
			limit = "critical path"
		}
		fmt.Fprintf(out, "%d\t%.1f\t%s\t%.0f\n", count, max(share, length), limit, share+onSlurm)
	}
	_ = out.Flush() // as with any other printing
}
