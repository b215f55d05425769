package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/archive"
	"github.com/tickpaper/tickpaper/internal/cli/upkeep"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

func (p *program) packageCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "package [SPEC...]",
		Short: "Write a replication archive of the results",
		Long: "Package zips the results with their specs and manifests, and a README for a journal's data editor.\n" +
			"With no SPEC it takes every experiment in the results folder. The results must be those of the spec as it is.\n" +
			"What the last run did not make, or left out of date, stays out, and is named in a warning and in the README.\n" +
			"Your data files stay out unless you add --with-data; the README lists their hashes.\n" +
			"With --from it ships a node's outputs, so that all below the node can be run and edited without the data.",
		Example: `  tickpaper package
  tickpaper package --from daily --from liquidity
  tickpaper package --profile full --output replication-full.zip
  tickpaper package experiment.yaml --data trades.csv --with-data`,
	}
	w := p.newWorkspace(command)
	w.resultsFlag(command)
	output := command.Flags().StringP("output", "o", "replication.zip", "the archive's `file`")
	withData := command.Flags().Bool("with-data", false, "include the input data, which you must have the right to share")
	from := command.Flags().StringSlice("from", nil, "ship the outputs of this `node`, or of those that match a pattern; may be repeated")
	include := command.Flags().StringArray("include", nil, "add this `file` from the spec's folder or below, such as the manuscript; may be repeated")
	command.RunE = func(command *cobra.Command, names []string) error {
		defer w.close()
		if !strings.EqualFold(filepath.Ext(*output), ".zip") {
			return fmt.Errorf("--output %s: the archive is a zip file, so end its name in .zip", *output)
		}
		if len(names) == 0 && !command.Flags().Changed("profile") {
			w.findResults()
		}
		if len(upkeep.Experiments(w.resultsDir())) == 0 {
			return fmt.Errorf("%s holds no results; run first, or name the folder with --results", w.resultsDir())
		}
		if exists(*output) && !archive.Replaceable(*output) {
			return fmt.Errorf("--output %s: that file is no replication archive, so it is not overwritten; name another", *output)
		}
		here, err := os.Getwd()
		if err != nil {
			return failed(err)
		}
		w.settingsDir = here // so that the archive can tell these paths from a spec's own
		a := &archive.Archive{Results: w.resultsDir(), WorkDir: here, WithData: *withData, Include: *include, Version: version()}
		loaded, err := w.packaged(names)
		if err != nil {
			return err
		}
		shipped, err := nodesToShip(loaded, *from)
		if err != nil {
			return err
		}
		for i, e := range loaded {
			if err := w.pack(command.Context(), a, e, shipped[i]); err != nil {
				return failed(err)
			}
		}
		if err := a.Write(command.Context(), *output, newProgress(w.err).Say); err != nil {
			return failed(err)
		}
		fmt.Fprintf(w.out, "wrote %s; its README.md marks what is left for you to state\n", *output)
		return nil
	}
	return command
}

// findResults takes the only results folder that there is, if none was named and the default one is empty.
func (w *workspace) findResults() {
	if w.results != "" || w.data != "" || !exists(w.cacheDir) || len(upkeep.Experiments(w.resultsDir())) > 0 {
		return
	}
	c, err := w.cache()
	if err != nil {
		return // it is reported at the next use
	}
	runs, _ := c.Runs() // without its note, a folder must be named
	if folders := upkeep.Folders(runs); len(folders) == 1 {
		w.results = folders[0]
	}
}

// packaged loads specs by relative paths, so that a path which is absolute was written so.
func (w *workspace) packaged(names []string) (loaded []experiment, err error) {
	c, err := w.cache()
	if err != nil {
		return nil, err
	}
	if len(names) > 0 {
		for i := range names {
			names[i] = relative(names[i])
		}
		return w.load(names)
	}
	runs, _ := c.Runs() // reload names what is not known
	for i := range runs {
		runs[i].Spec = relative(runs[i].Spec)
	}
	for _, dir := range upkeep.Experiments(w.resultsDir()) {
		e, err := w.reload(runs, dir)
		if err != nil {
			return nil, err
		}
		loaded = append(loaded, e)
	}
	return loaded, nil
}

// nodesToShip finds, in each experiment, the nodes that --from names. A name must be in one of them at least.
func nodesToShip(loaded []experiment, names []string) ([][]*plan.Node, error) {
	nodes := make([][]*plan.Node, len(loaded))
	for _, name := range names {
		if node, _, dotted := strings.Cut(name, "."); dotted {
			return nil, fmt.Errorf("--from %s: a node is shipped with all its outputs; name %s, or a select node that reads this one", name, node)
		}
		found := false
		for i, e := range loaded {
			matches := e.Match(name)
			nodes[i] = append(nodes[i], matches...)
			found = found || len(matches) > 0
		}
		if !found {
			return nil, unknownNode("--from", name, loaded)
		}
	}
	return nodes, nil
}

func relative(path string) string {
	here, _ := os.Getwd() // without it the path stays as it is
	if short, err := filepath.Rel(here, path); err == nil && filepath.IsAbs(path) {
		return short
	}
	return path
}

func (w *workspace) pack(ctx context.Context, a *archive.Archive, e experiment, from []*plan.Node) error {
	if e.lacksData() {
		return fmt.Errorf("%s rests on shipped tables, and its data are not here; package it where they are, or pass on this folder", e.Spec.Name)
	}
	runner, err := w.runner(newProgress(w.err))
	if err != nil {
		return err
	}
	outcome := runner.Run(ctx, e.Plan, nil)
	var audit upkeep.Audit
	audit.Folder(w.opened, a.Results, e.Spec.Name)
	audit.Against(results.Describe(outcome), filepath.Join(a.Results, e.Spec.Name))
	if len(audit.Faults) > 0 {
		return errors.New("the results are not current, so nothing was written:\n" + strings.Join(audit.Faults, "\n"))
	}
	return a.Add(outcome, archive.Call{Builtin: e.path == "", Settings: e.settings, Values: e.values, From: from})
}
