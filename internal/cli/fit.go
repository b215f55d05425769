package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

const estimatePrefix = "estimate."

// models lists the stages that fit can run, without their prefix.
func models() (names []string) {
	for _, name := range stage.Names() {
		estimates := slices.ContainsFunc(stage.Lookup(name).Outputs, func(port stage.Port) bool { return port.Name == "estimates" })
		if model, ok := strings.CutPrefix(name, estimatePrefix); ok && estimates {
			names = append(names, model)
		}
	}
	return names
}

type fitting struct {
	*program
	column         string
	settings, read []string
	csv            bool
}

func (p *program) fitCommand() *cobra.Command {
	f := &fitting{program: p}
	command := &cobra.Command{
		Use:   "fit MODEL FILE",
		Short: "Fit one model to a column of a file, with no YAML",
		Long: "Fit reads any table and runs the stage estimate.MODEL on it. Nothing is cached.\nThe models are " + strings.Join(models(), ", ") +
			`; "tickpaper stages estimate.acd" lists what --set can change in one.`,
		Example: `  tickpaper fit acd durations.csv --column duration --set dist=weibull
  tickpaper fit msmd durations.csv --set kbar=5 --csv
  tickpaper fit har daily.csv --column rv --set transform=log
  tickpaper fit garch daily.csv --column close --set prices=true`,
		Args: arguments(2, 2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return models(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
		RunE: func(command *cobra.Command, args []string) error { return f.fit(command.Context(), args[0], args[1]) },
	}
	flags := command.Flags()
	flags.StringVar(&f.column, "column", "", "the `column` to fit")
	flags.StringArrayVar(&f.settings, "set", nil, "a parameter of the model or the seed, as `name=value`; may be repeated")
	flags.StringArrayVar(&f.read, "read", nil, "a parameter of read.table, as `name=value`; may be repeated")
	flags.BoolVar(&f.csv, "csv", false, "print name,value,se at full precision, with rows loglik and n")
	return command
}

func (f *fitting) fit(ctx context.Context, model, file string) error {
	model = strings.TrimPrefix(model, estimatePrefix)
	if !slices.Contains(models(), model) {
		return fmt.Errorf("unknown model %q; %s", model, suggest.Hint(model, models()))
	}
	if !exists(file) {
		return fmt.Errorf("%s: no such file", file)
	}
	p, err := f.plan(model, file)
	if err != nil {
		return err
	}
	temp := func() (string, error) { return os.MkdirTemp("", "tickpaper") }
	memory := task.Memory{Nodes: p.Nodes, Services: task.Services{Log: newProgress(f.err).Say, TempDir: temp, StoreDir: temp}}
	outputs, err := memory.Run(ctx, task.Stream{Seed: p.Spec.Seed}, plan.Source{Node: p.Node("fit"), Output: "estimates"}, plan.Source{Node: p.Node("fit"), Output: "summary"})
	if err != nil {
		return failed(err)
	}
	if gap := outputs[0].Worst(); gap.Kind != 0 {
		reason := strings.TrimPrefix(strings.TrimPrefix(gap.Reason, "read.table: "), estimatePrefix+model+": ")
		return failed(errors.New(naming(file, reason)))
	}
	return failed(f.print(task.Join(outputs[0].Parts), task.Join(outputs[1].Parts)))
}

// naming starts a reason with a file's name as the user typed it, in place of a reader's own mention of it.
func naming(file, reason string) string {
	absolute, _ := filepath.Abs(file)
	for _, name := range []string{file, filepath.Clean(file), filepath.Base(file), absolute} {
		if strings.HasPrefix(reason, name+":") || strings.HasPrefix(reason, name+",") {
			return file + reason[len(name):]
		}
	}
	return file + ": " + reason
}

// forReading leaves out the columns of estimates that serve only joins and other stages.
func forReading(estimates *table.Table) *table.Table {
	estimates = estimates.Without("converged", "lag", "from", "to", "settings")
	if regime := estimates.Find("regime"); regime != nil && regime.Constant() && regime.Missing(0) {
		return estimates.Without("parameter", "regime")
	}
	return estimates
}

func (f *fitting) plan(model, file string) (*plan.Plan, error) {
	pos := spec.Pos{File: "fit " + model, Dir: "."}
	text := func(key, value string) spec.Entry {
		return spec.Entry{Key: key, Pos: pos, Value: spec.Text(pos, strings.ReplaceAll(value, "${", "$${"))}
	}
	node := func(name, stage string, with []spec.Entry, more ...spec.Entry) spec.Entry {
		keys := append(more, text("stage", stage), spec.Entry{Key: "with", Value: (*spec.Value)(nil).With(with...)})
		return spec.Entry{Key: name, Pos: pos, Value: (*spec.Value)(nil).With(keys...)}
	}
	e := &spec.Experiment{Name: "fit", Seed: 1, Pos: pos}
	with := [2][]spec.Entry{{text("path", file)}}
	if f.column != "" {
		with[1] = append(with[1], text("column", f.column))
	}
	for i, settings := range [][]string{f.read, f.settings} {
		for _, setting := range settings {
			entry, err := spec.ParseSetting(setting, func(string) bool { return false })
			if err == nil && entry.Key == "seed" {
				err = e.Set(entry.Key, entry.Value)
			} else {
				with[i] = append(with[i], entry)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	whole := spec.Entry{Key: "by", Value: &spec.Value{Pos: pos, Shape: spec.List}}
	e.Nodes = []spec.Entry{node("rows", "read.table", with[0]), node("fit", estimatePrefix+model, with[1], text("in", "rows"), whole)}
	return plan.Build(e)
}

func (f *fitting) print(estimates, summary *table.Table) error {
	if !f.csv {
		writeText(f.out, forReading(estimates), 0)
		fmt.Fprintln(f.out)
		err := f.printSummary(summary)
		writeMarks(f.out, estimates.Marks())
		return err
	}
	names := []string{"name", "value", "se"}
	var horizon []*table.Column // only where it tells fits apart
	if summary != nil && summary.Len() > 1 && summary.Has("horizon") {
		names = append(names, "horizon")
		horizon = append(horizon, summary.Find("horizon"))
	}
	rows := []*table.Table{estimates}
	for _, name := range []string{"loglik", "n"} {
		if summary == nil || !summary.Has(name) {
			continue
		}
		labels := table.StringColumn("name", slices.Repeat([]string{name}, summary.Len()))
		rows = append(rows, table.Of(labels, summary.Find(name).Renamed("value")).With(horizon...))
	}
	printed, err := table.Concat(rows...).Select(names...)
	if err != nil {
		return err
	}
	return (&export{csv: true}).write(f.out, f.err, printed)
}

// printSummary gives a line to each statistic, with a value for each fit.
func (f *fitting) printSummary(summary *table.Table) error {
	if summary == nil || summary.Len() == 0 {
		return nil
	}
	list := tabwriter.NewWriter(f.out, 0, 0, 2, ' ', 0)
	for _, column := range summary.Columns() {
		if column.Constant() && column.Missing(0) {
			continue
		}
		cells := []string{column.Name()}
		for row := range column.Len() {
			cells = append(cells, cellText(column, row))
		}
		fmt.Fprintln(list, strings.Join(cells, "\t"))
	}
	return list.Flush()
}
