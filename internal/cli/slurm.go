package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/slurm"
)

// defaultAllowance is how long a node computes here before the rest of it goes to the cluster.
const defaultAllowance = 5 * time.Second

// executor is the flags that say where tasks run.
type executor struct {
	name      string
	allowance time.Duration
	slurm.Options
}

func (e *executor) addFlags(flags *pflag.FlagSet) {
	e.Options = slurm.Defaults
	flags.StringVar(&e.name, "executor", "local", "where tasks run: local or slurm")
	flags.StringVar(&e.Partition, "slurm-partition", "", "the `partition` of the jobs")
	flags.StringVar(&e.Account, "slurm-account", "", "the `account` to charge")
	flags.Func("slurm-time", "the `time` limit of a job, such as 90m or 2:00:00", func(text string) error { return e.Time.UnmarshalText([]byte(text)) })
	flags.Func("slurm-memory", "the memory of a job, a `size` such as 4GB", func(text string) error { return e.Memory.UnmarshalText([]byte(text)) })
	flags.IntVar(&e.CPUs, "slurm-cpus", 0, "the CPUs of a job, which runs that many tasks at once (default 1)")
	flags.StringArrayVar(&e.Sbatch, "slurm-option", nil, "a further `option` for sbatch, such as --qos=short; may be repeated")
	flags.DurationVar(&e.allowance, "slurm-local", defaultAllowance, "how long a node computes here before the rest of it is sent; 0 sends everything")
	flags.DurationVar(&e.Pack, "slurm-pack", e.Pack, "how long a job of small tasks should run")
	flags.IntVar(&e.MaxJobs, "slurm-max-jobs", e.MaxJobs, "the most jobs in the queue at once")
	flags.IntVar(&e.Retries, "slurm-retries", e.Retries, "how often a lost job is submitted again")
	flags.DurationVar(&e.Poll, "slurm-poll", e.Poll, "the longest time between two looks at the queue")
	flags.DurationVar(&e.Wait, "slurm-wait", e.Wait, "how long a job may wait to start before its tasks fail")
}

func (e *executor) check(flags *pflag.FlagSet) (err error) {
	switch {
	case e.name == "local":
		flags.Visit(func(flag *pflag.Flag) {
			if strings.HasPrefix(flag.Name, "slurm-") {
				err = fmt.Errorf("--%s needs --executor slurm", flag.Name)
			}
		})
		return err
	case e.name != "slurm":
		return fmt.Errorf("--executor is local or slurm, not %q", e.name)
	case (flags.Changed("slurm-cpus") && e.CPUs < 1) || e.CPUs > 4096:
		return errors.New("--slurm-cpus must be from 1 to 4096")
	case e.MaxJobs < 1:
		return errors.New("--slurm-max-jobs must be at least 1")
	case e.Retries < 0 || e.allowance < 0 || e.Pack < 0:
		return errors.New("--slurm-retries, --slurm-local and --slurm-pack cannot be negative")
	case e.Poll < 100*time.Millisecond || e.Wait <= 0:
		return errors.New("--slurm-poll must be at least 100ms, and --slurm-wait above 0")
	}
	for _, option := range e.Sbatch {
		if !strings.HasPrefix(option, "--") || option == "--" {
			return fmt.Errorf("--slurm-option %s: write one long option with its value, such as --qos=short", option)
		}
		name, _, _ := strings.Cut(option[2:], "=")
		if slices.Contains([]string{"wait", "wrap", "test-only", "clusters", "array", "error", "output", "job-name", "chdir"}, name) {
			return fmt.Errorf("--slurm-option %s: with it tickpaper could not follow its jobs", option)
		}
	}
	return nil
}

// attach gives the runner its executor, if it is to have one. The function that it returns must be called at the end.
func (e *executor) attach(ctx context.Context, runner *run.Runner) (detach func(), err error) {
	if e.name != "slurm" {
		return func() {}, nil
	}
	cluster, err := slurm.Open(ctx, e.Options, runner.Cache, runner.Observer.Say)
	if err != nil {
		return nil, err
	}
	runner.Executor, runner.Allowance = cluster, e.allowance
	return cluster.Close, nil
}

func (p *program) workerCommand() *cobra.Command {
	return &cobra.Command{
		Use:    slurm.WorkerCommand + " FOLDER",
		Short:  "Compute one job of an array; Slurm runs this",
		Hidden: true,
		Args:   arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			assignment, err := slurm.ReadAssignment(args[0])
			if err != nil {
				return failed(err)
			}
			w := &workspace{program: p, command: command, cacheDir: assignment.Cache, jobs: assignment.CPUs, memory: defaultMemory(), allowExec: assignment.AllowExec}
			if assignment.Bytes > 0 {
				w.memory = byteSize(assignment.Bytes / 2)
			}
			defer w.close()
			return failed(w.work(command.Context(), assignment))
		},
	}
}

func (w *workspace) work(ctx context.Context, a slurm.Assignment) error {
	log := newProgress(w.err)
	host, _ := os.Hostname() // only for the log
	log.Say(fmt.Sprintf("%s/%s: started on %s", a.Spec.Name, a.Node, host))
	if !exists(a.Cache) { // Slurm starts a job elsewhere if its working directory is missing
		return fmt.Errorf("%s has no cache at %s; the working directory and the cache must be on a shared file system", host, a.Cache)
	}
	runner, err := w.runner(log)
	if err != nil {
		return err
	}
	refusals := runner.Work(ctx, a.Setting, a.Orders)
	if ctx.Err() != nil { // a script may have got the signal first, and has not failed
		return errors.New("stopped by a signal")
	}
	for _, key := range slices.Sorted(maps.Keys(refusals)) {
		log.Say(fmt.Sprintf("failed: task %.12s: %s", key, refusals[key].Reason))
	}
	if err := a.Report(refusals); err != nil || len(refusals) == 0 {
		return err
	}
	return errReported
}
