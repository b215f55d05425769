package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/report"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

func (p *program) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run SPEC...",
		Short: "Compute what has changed, and write the results",
		Long: "Run computes the tasks that are not in the cache, and writes tables, figures and the report.\n" +
			"A SPEC is a YAML file, a folder with an experiment.yaml, or a built-in experiment: " + strings.Join(builtinNames(), ", ") + ".",
		Example: `  tickpaper run msmd
  tickpaper run msmd --data trades.csv.gz
  tickpaper run bts --only table-4 --set reps=100
  tickpaper run bts --data ticks/ --data-only --only 'figure-*'`,
		Args: arguments(1, -1),
	}
	w := p.newWorkspace(command)
	w.resultsFlag(command)
	w.computeFlags(command)
	w.executor.addFlags(command.Flags())
	only := onlyFlag(command)
	command.RunE = func(command *cobra.Command, names []string) error {
		defer w.close()
		if err := w.executor.check(command.Flags()); err != nil {
			return err
		}
		loaded, selections, err := w.loadChosen(names, *only)
		if err != nil {
			return err
		}
		for i, e := range loaded {
			if err := w.refuseCommands(e.Plan, selections[i]); err != nil {
				return err
			}
		}
		return w.run(command.Context(), loaded, selections)
	}
	return command
}

func (w *workspace) run(ctx context.Context, loaded []experiment, selections []plan.Selection) error {
	progress := newProgress(w.err)
	defer progress.close()
	runner, err := w.runner(progress)
	if err != nil {
		return err
	}
	if err := w.checkOwners(ctx, loaded); err != nil {
		return err
	}
	detach, err := w.executor.attach(ctx, runner)
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { progress.Say("interrupted: finished tasks are kept, and the next run goes on from them") })()
	working, stop := context.WithCancel(ctx)
	defer stop()
	endPilot := w.startPilot(working, loaded, selections, stop)
	outcomes := make([]*run.Outcome, len(loaded))
	var running sync.WaitGroup
	for i, e := range loaded {
		running.Go(func() { outcomes[i] = runner.Run(working, e.Plan, selections[i]) })
	}
	running.Wait()
	detach()
	if misspelt := endPilot(); misspelt != nil {
		return failed(misspelt)
	}
	for i, e := range loaded {
		sayComparison(e, outcomes[i], progress.Say)
	}
	err = w.publish(context.WithoutCancel(ctx), loaded, outcomes, progress)
	progress.close()
	var tally run.Tally
	for _, outcome := range outcomes {
		tally.Add(outcome.Tally())
	}
	if err != nil {
		fmt.Fprintln(w.err, "tickpaper: cannot write the results:", err)
	} else {
		fmt.Fprintln(w.out, "results:", filepath.Join(w.resultsDir(), report.Index))
	}
	fmt.Fprintln(w.out, "done:", tally)
	if ctx.Err() == nil {
		for _, outcome := range outcomes {
			sayPoorYield(outcome, progress.Say)
		}
	}
	if err != nil || tally[run.Failed] > 0 {
		return errReported
	}
	return nil
}
