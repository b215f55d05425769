package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

func (p *program) statusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "status SPEC...",
		Short: "Say what a run would compute, and why",
		Long: "Status computes nothing. It names each node that is not in the cache, and what changed since the last run.\n" +
			"A node that waits for another runs only if that one's output comes out different.",
		Example: `  tickpaper status msmd
  tickpaper status bts --set reps=100`,
		Args: arguments(1, -1),
	}
	w := p.newWorkspace(command)
	w.resultsFlag(command)
	w.computeFlags(command)
	only := onlyFlag(command)
	command.RunE = func(command *cobra.Command, names []string) error {
		defer w.close()
		loaded, selections, err := w.loadChosen(names, *only)
		if err != nil {
			return err
		}
		runner, err := w.runner(newProgress(w.err))
		if err != nil {
			return err
		}
		for i, e := range loaded {
			w.status(command.Context(), runner, e.Plan, selections[i])
		}
		return nil
	}
	return command
}

func (w *workspace) status(ctx context.Context, runner *run.Runner, p *plan.Plan, selected plan.Selection) {
	outcome := runner.Run(ctx, p, nil)
	stale := slices.DeleteFunc(results.Explain(results.Describe(outcome), w.lastManifest(p.Spec.Name)), func(s results.Stale) bool {
		return !selected.Has(p.Node(s.Node))
	})
	tasks, waiting, cached := 0, 0, 0
	for _, s := range stale {
		tasks += s.Tasks
		if s.Tasks > 0 {
			fmt.Fprintf(w.out, "%s/%s: %d to compute\n", p.Spec.Name, s.Node, s.Tasks)
		} else {
			waiting++
			fmt.Fprintf(w.out, "%s/%s: may run\n", p.Spec.Name, s.Node)
		}
		for i, reason := range s.Reasons {
			if i == mostLines {
				fmt.Fprintf(w.out, "  and %d more reasons\n", len(s.Reasons)-i)
				break
			}
			fmt.Fprintln(w.out, " ", reason)
		}
	}
	for _, n := range outcome.Nodes {
		for _, t := range n.Tasks {
			if t.State == run.Cached && selected.Has(n.Node) {
				cached++
			}
		}
	}
	outOfDate := w.listOutOfDate(p.Spec.Name)
	if len(stale) == 0 && !outOfDate {
		fmt.Fprintf(w.out, "%s: up to date, %d cached\n", p.Spec.Name, cached)
	} else {
		fmt.Fprintf(w.out, "%s: %d to compute, %d cached, %d more nodes may run\n", p.Spec.Name, tasks, cached, waiting)
	}
}

// listOutOfDate prints the results that the last run left out of date, and reports whether there are any.
func (w *workspace) listOutOfDate(name string) bool {
	dir := filepath.Join(w.resultsDir(), name)
	m, _ := results.Read(dir) // verify reports damage
	if m == nil {
		return false
	}
	lines := outOfDateLines(dir, m)
	newProgress(w.out).sayFew(name, lines)
	return len(lines) > 0
}

// lastManifest looks in the results folder, and then wherever this cache last wrote the experiment.
func (w *workspace) lastManifest(name string) *results.Manifest {
	folders := []string{w.resultsDir()}
	runs, _ := w.opened.Runs() // a damaged note only costs a reason
	for _, noted := range runs {
		if noted.Experiment == name {
			folders = append(folders, noted.Results)
		}
	}
	for _, folder := range folders {
		if m, _ := results.Read(filepath.Join(folder, name)); m != nil {
			return m
		}
	}
	return nil
}
