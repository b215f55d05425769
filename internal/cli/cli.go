// Package cli is the tickpaper command line.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/stages"
)

// Exit codes.
const (
	exitFailed      = 1
	exitWrongCall   = 2
	exitInterrupted = 130
)

// failure is an error met at work. Any other error is a wrong call or spec.
type failure struct{ error }

// errReported ends a command whose failures have been printed already.
var errReported = failure{errors.New("")}

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// program is what all commands share.
type program struct {
	out, err io.Writer
	// trees holds Go source by import path.
	trees map[string]fs.FS
}

// Main runs a command and returns its exit code. Trees holds the source of further stages.
func Main(args []string, trees map[string]fs.FS) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	return execute(ctx, args, trees, os.Stdout, os.Stderr)
}

func execute(ctx context.Context, args []string, trees map[string]fs.FS, out, errOut io.Writer) int {
	p := &program{out: out, err: errOut, trees: map[string]fs.FS{code.Module + "/stages": stages.Source, code.Module + "/internal": internal.Source}}
	maps.Copy(p.trees, trees)
	root := p.root()
	root.SetArgs(args)
	root.SetOut(out)
	root.SetErr(errOut)
	err := root.ExecuteContext(ctx)
	if err != nil && err.Error() != "" {
		fmt.Fprintln(errOut, "tickpaper:", err)
	}
	switch _, atWork := errors.AsType[failure](err); {
	case ctx.Err() != nil:
		return exitInterrupted
	case atWork:
		return exitFailed
	case err != nil:
		return exitWrongCall
	}
	return 0
}

func (p *program) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "tickpaper",
		Short: "Ticks in, paper out: cached, reproducible experiments on high-frequency data",
		Example: `  tickpaper run msmd                     a built-in paper, on simulated data
  tickpaper run msmd --data trades.csv   the same on your ticks
  tickpaper fit acd durations.csv        one fit, with no YAML`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf(`%w; see "%s --help"`, err, command.CommandPath())
	})
	root.AddCommand(
		p.runCommand(),
		p.statusCommand(),
		p.showCommand(),
		p.graphCommand(),
		p.stagesCommand(),
		p.fitCommand(),
		p.describeCommand(),
		p.diffCommand(),
		p.verifyCommand(),
		p.gcCommand(),
		p.timesCommand(),
		p.workerCommand(),
		p.initCommand(),
		p.schemaCommand(),
		p.packageCommand(),
	)
	return root
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// arguments refuses fewer than least or more than most arguments; most < 0 means any number.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || (most >= 0 && len(args) > most) {
			return fmt.Errorf("the call is: %s\nFor example:\n%s", command.UseLine(), command.Example)
		}
		return nil
	}
}
