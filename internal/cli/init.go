package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/archive"
	"github.com/tickpaper/tickpaper/internal/cli/scaffold"
	"github.com/tickpaper/tickpaper/internal/cli/stagedoc"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

const (
	examples = "examples"
	paper    = "paper"
)

func (p *program) initCommand() *cobra.Command {
	sources := append(builtinNames(), examples, paper)
	return &cobra.Command{
		Use:   "init [EXPERIMENT] [FOLDER]",
		Short: "Start an experiment, or copy a built-in one to edit",
		Long: "Init writes a small experiment.yaml, or a copy of one of: " + strings.Join(sources, ", ") + ".\n" +
			"It adds the schema for editors, and overwrites no file of yours.",
		Example: `  tickpaper init                  a small spec, here
  tickpaper init study            the same in the folder study
  tickpaper init paper            a short study with its manuscript and a Makefile, in the folder paper
  tickpaper init msmd my-msmd     a copy of a paper
  tickpaper init examples         short commented examples`,
		Args:              arguments(0, 2),
		ValidArgsFunction: cobra.FixedCompletions(sources, cobra.ShellCompDirectiveDefault),
		RunE: func(_ *cobra.Command, args []string) error {
			files, err := filesToInit(args, sources)
			if err != nil {
				return err
			}
			dir := "."
			if len(args) > 0 {
				dir = args[len(args)-1]
			}
			return p.initFolder(dir, files)
		},
	}
}

// filesToInit returns a copy of the source that the first argument names, or else the starter.
func filesToInit(args, sources []string) (scaffold.Files, error) {
	switch {
	case len(args) > 0 && args[0] == paper:
		return scaffold.Paper()
	case len(args) > 0 && slices.Contains(sources, args[0]):
		return scaffold.Copy(args[0])
	case len(args) == 2:
		return nil, fmt.Errorf("no built-in experiment %q; %s", args[0], suggest.Hint(args[0], sources))
	}
	return scaffold.Starter(), nil
}

func (p *program) initFolder(dir string, files scaffold.Files) error {
	schema, err := stagedoc.New(p.trees).Schema()
	if err != nil {
		return err
	}
	if files[scaffold.Makefile] != nil { // its results lie in its own folder, so its name is free
		if err := files.Write(dir, schema); err != nil {
			return err
		}
		fmt.Fprintf(p.out, "wrote %d files; next: cd %s && make paper\n", len(files)+1, archive.Quote(dir))
		return nil
	}
	taken, name := files.AvoidName(dir)
	if err := files.Write(dir, schema); err != nil {
		return err
	}
	if taken != "" {
		fmt.Fprintf(p.out, "the name %s is in use here, so the experiment is named %s\n", taken, name)
	}
	first := specName
	if files[first] == nil {
		first = "own-data.yaml"
	}
	fmt.Fprintf(p.out, "wrote %d files; next: tickpaper run %s\n", len(files)+1, archive.Quote(filepath.Join(dir, first)))
	return nil
}

func (p *program) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of a spec, for completion in editors",
		Long: "Editors that use the YAML language server find the schema by a spec's first line:\n" +
			"  # yaml-language-server: $schema=" + scaffold.SchemaName,
		Example: "  tickpaper schema > " + scaffold.SchemaName,
		Args:    arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			schema, err := stagedoc.New(p.trees).Schema()
			if err == nil {
				_, err = fmt.Fprintf(p.out, "%s\n", schema)
			}
			return failed(err)
		},
	}
}
