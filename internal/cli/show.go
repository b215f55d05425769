package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

type showing struct {
	*workspace
	export
	rep   int
	where map[string]string
}

func (p *program) showCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "show SPEC NODE[.OUTPUT]",
		Short: "Print or export a node's table",
		Long: "Show prints a node's table, first computing what is not in the cache. It writes no results.\n" +
			"With --rep it replays one Monte Carlo replication, and shows any node of the body.",
		Example: `  tickpaper show experiment.yaml fit
  tickpaper show experiment.yaml fit.summary --csv
  tickpaper show experiment.yaml durations --where symbol=IBM --output ibm.arrow
  tickpaper show experiment.yaml mc.sample --rep 17`,
		Args: arguments(2, 2),
	}
	s := &showing{workspace: p.newWorkspace(command)}
	s.computeFlags(command)
	flags := command.Flags()
	flags.BoolVar(&s.csv, "csv", false, "print all rows as CSV, at full precision")
	flags.BoolVar(&s.arrow, "arrow", false, "print an Arrow IPC file")
	flags.StringVarP(&s.output, "output", "o", "", "write a `file` that ends in .csv, .arrow or .feather")
	flags.IntVarP(&s.rows, "rows", "n", 40, "how many rows to print as text; 0 for all")
	flags.IntVar(&s.rep, "rep", 0, "replay this `replication`, counted from 1")
	flags.StringToStringVar(&s.where, "where", nil, "only rows with this `column=value`; may be repeated")
	command.MarkFlagsMutuallyExclusive("csv", "arrow")
	command.RunE = func(command *cobra.Command, args []string) error {
		defer s.close()
		if err := s.check(); err != nil {
			return err
		}
		loaded, err := s.load(args[:1])
		if err != nil {
			return err
		}
		source, err := loaded[0].Find(args[1], spec.Pos{File: args[0]})
		if err != nil {
			return err
		}
		if command.Flags().Changed("rep") && (s.rep < 1 || source.Node.Loop == nil || source.Output == plan.Failures) {
			return errors.New("--rep counts from 1, and needs a node in a Monte Carlo body, as in mc.sample")
		}
		return s.show(command.Context(), loaded[0].Plan, source)
	}
	return command
}

func (s *showing) show(ctx context.Context, p *plan.Plan, source plan.Source) error {
	selected := plan.Select(source)
	if err := s.refuseCommands(p, selected); err != nil {
		return err
	}
	if exists(s.output) && readsFile(p, selected, s.output) {
		return fmt.Errorf("--output %s: the spec reads that file; name another", s.output)
	}
	if s.rep > 0 {
		delete(selected, source)
	}
	progress := newProgress(s.err)
	runner, err := s.runner(progress)
	if err != nil {
		return err
	}
	outcome := runner.Run(ctx, p, selected)
	progress.close()
	t, gaps, err := s.table(ctx, outcome, source)
	worst := task.Output{Gaps: gaps}.Worst()
	switch {
	case err != nil:
		return failed(err)
	case t == nil:
		return failed(fmt.Errorf("%s has no rows: %s", source, worst.Reason))
	}
	if t, err = s.narrow(t); err != nil {
		return err
	}
	if source.Output == stage.FilesPort && s.asText() {
		t = printFiles(s.out, t)
	}
	if err = s.write(s.out, s.err, t); err == nil && worst.Kind > task.Skipped {
		err = fmt.Errorf("rows are missing: %s: %s", worst.Labels, worst.Reason)
	}
	return failed(err)
}

// readsFile reports whether a path is one of the spec's files, or an input of a selected node.
func readsFile(p *plan.Plan, selected plan.Selection, path string) bool {
	read := slices.Clone(p.Spec.Files)
	p.Walk(func(outer, n *plan.Node) {
		if !selected.Has(outer) {
			return
		}
		for i := range n.Cells {
			files, _ := n.Cells[i].Files() // the run reports what cannot be listed
			read = append(read, files...)
		}
	})
	return slices.ContainsFunc(read, func(file string) bool { return sameFile(file, path) })
}

func (s *showing) wanted(labels plan.Labels) bool {
	return !slices.ContainsFunc(labels, func(l plan.Label) bool { value, given := s.where[l.Name]; return given && value != l.Text })
}

func (s *showing) table(ctx context.Context, outcome *run.Outcome, source plan.Source) (*table.Table, []task.Gap, error) {
	if s.rep == 0 {
		output := outcome.Output(source)
		parts := slices.DeleteFunc(slices.Clone(output.Parts), func(part task.Part) bool { return !s.wanted(part.Constant) })
		if len(parts) == 0 {
			parts = output.Parts[:min(1, len(output.Parts))] // for its columns
		}
		t, err := outcome.Runner().Load(ctx, parts)
		return t, output.Gaps, err
	}
	var replayed task.Output
	for i, cell := range source.Node.Cells {
		if !s.wanted(cell.Labels) {
			continue
		}
		t, gaps, err := outcome.Node(source.Node).Replay(ctx, i, s.rep, source.Output)
		if err != nil {
			return nil, nil, err
		}
		if replayed.Gaps = append(replayed.Gaps, gaps...); t != nil {
			replayed.Parts = append(replayed.Parts, task.Part{Table: t})
		}
	}
	if len(replayed.Parts)+len(replayed.Gaps) == 0 {
		return nil, nil, fmt.Errorf("--where matches no cell of %s", source.Node.Name)
	}
	return task.Join(replayed.Parts), replayed.Gaps, nil
}

func (s *showing) narrow(t *table.Table) (*table.Table, error) {
	for name, value := range s.where {
		column, err := t.Column(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("--where: %w", err)
		}
		keep := make([]bool, t.Len())
		for row := range keep {
			keep[row] = column.Text(row) == value
		}
		t = t.Filter(keep)
	}
	return t.Marked(t.Marks().About(t)), nil
}
