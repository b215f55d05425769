package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/upkeep"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

type verifying struct {
	*workspace
	audit      upkeep.Audit
	recompute  bool
	sample     float64
	recomputed int
	// checks say how shipped tables were checked.
	checks []string
}

func (p *program) verifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify [SPEC...]",
		Short: "Check the cache and the results, or recompute and compare them",
		Long: "Verify hashes the cache, and the results against their manifests. A result that a run left out of date is a fault.\n" +
			"Given a SPEC, it also checks that the results are its own.\n" +
			"With --recompute it runs tasks again and compares bytes; with no SPEC, those of the runs that wrote the results.\n" +
			"In an archive with shipped tables it rebuilds the results from them, and --sample draws from the shipped tasks.\n" +
			"It changes no result. A damaged cache file is dropped, so that the next run computes it.",
		Example: `  tickpaper verify
  tickpaper verify --recompute --sample 20
  tickpaper verify msmd --recompute`,
	}
	v := &verifying{workspace: p.newWorkspace(command)}
	v.resultsFlag(command)
	v.computeFlags(command)
	command.Flags().BoolVar(&v.recompute, "recompute", false, "compute tasks again, and compare their bytes")
	command.Flags().Float64Var(&v.sample, "sample", 0, "recompute only this `number` of each experiment's tasks, drawn at random; under 1, this share")
	command.RunE = func(command *cobra.Command, names []string) error {
		defer v.close()
		if command.Flags().Changed("sample") && !(v.sample > 0) {
			return errors.New("--sample is a number of tasks, or a share between 0 and 1")
		}
		v.recompute = v.recompute || v.sample > 0
		if err := v.verify(command.Context(), names); err != nil {
			return err
		}
		faults := slices.Concat(v.audit.Faults, v.audit.OutOfDate)
		for _, line := range slices.Concat(v.checks, faults) {
			fmt.Fprintln(v.out, line)
		}
		fmt.Fprintf(v.out, "verified: %d cached tables, %d results, %d tasks recomputed, %d faults\n", v.audit.Tables, v.audit.Results, v.recomputed, len(faults))
		if len(faults) > 0 {
			return errReported
		}
		return nil
	}
	return command
}

func (v *verifying) verify(ctx context.Context, names []string) error {
	if len(names) == 0 && !exists(v.cacheDir) && len(upkeep.Folders([]cache.Run{{Results: v.results}})) == 0 {
		return fmt.Errorf("nothing to verify: there is no cache at %s, and no results; name them with --cache and --results", v.cacheDir)
	}
	c, err := v.cache()
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return v.everything(ctx, c)
	}
	loaded, err := v.load(names)
	if err != nil {
		return err
	}
	v.audit.Cache(c)
	for i, e := range loaded {
		names[i] = e.Spec.Name
	}
	v.audit.Folder(c, v.resultsDir(), names...)
	for i := 0; err == nil && i < len(loaded); i++ {
		err = v.compare(ctx, loaded[i])
	}
	return err
}

func (v *verifying) everything(ctx context.Context, c *cache.Cache) error {
	runs, err := c.Runs()
	if err != nil {
		v.audit.Faults = append(v.audit.Faults, err.Error())
	}
	folders := upkeep.Folders(runs)
	if v.results != "" || v.command.Flags().Changed("profile") {
		folders = []string{v.resultsDir()}
		if len(upkeep.Experiments(folders[0])) == 0 {
			return fmt.Errorf("%s holds no results", folders[0])
		}
	}
	v.audit.Cache(c)
	for _, folder := range folders {
		v.audit.Folder(c, folder)
		for _, dir := range upkeep.Experiments(folder) {
			if err := v.repeat(ctx, runs, dir); err != nil {
				return err
			}
		}
	}
	return nil
}

// repeat recomputes an experiment's folder by the call that wrote it.
func (v *verifying) repeat(ctx context.Context, runs []cache.Run, dir string) error {
	if !v.recompute {
		return nil
	}
	e, err := v.reload(runs, dir)
	if err != nil {
		return err
	}
	return v.compare(ctx, e)
}

func (v *verifying) compare(ctx context.Context, e experiment) error {
	p := e.Plan
	progress := newProgress(v.err)
	defer progress.close()
	runner, err := v.runner(progress)
	if err != nil {
		return err
	}
	dir := filepath.Join(v.resultsDir(), p.Spec.Name)
	written, _ := results.Read(dir) // the audit reports damage
	var selected plan.Selection
	if written != nil && v.recompute {
		selected, runner.Recheck = v.chooseAgain(e, written)
	}
	if err := v.refuseCommands(p, selected); err != nil {
		return err
	}
	outcome := runner.Run(ctx, p, selected)
	v.recomputed += outcome.Tally()[run.Computed]
	now := results.Describe(outcome)
	// The shipment has checked the definitions of the nodes that its tables replace.
	now.Nodes = slices.DeleteFunc(now.Nodes, func(n results.Node) bool { return p.Node(n.Name).Spare && !selected.Has(p.Node(n.Name)) })
	v.audit.Against(now, dir)
	same, different := e.shipped.Compare(outcome)
	v.audit.Faults = append(v.audit.Faults, different...)
	v.checks = append(v.checks, same...)
	if runner.Recheck != nil {
		v.checks = append(v.checks, e.shipped.Checks(outcome, v.sample > 0)...)
	}
	return ctx.Err()
}

// chooseAgain selects what the manifest's run made, and samples its tasks: the shipped ones, if any can be computed here.
func (v *verifying) chooseAgain(e experiment, written *results.Manifest) (plan.Selection, func(cache.Key) bool) {
	shipped := e.shipped.PrepareChecks()
	var sources []plan.Source
	var keys []cache.Key
	for _, recorded := range written.Nodes {
		for _, t := range recorded.Tasks {
			n := e.Node(recorded.Name)
			if n == nil || n.Spare || t.State != results.Done {
				continue
			}
			keys = append(keys, t.Key)
			if source := (plan.Source{Node: n, Output: cmp.Or(t.Result, n.Outputs[0])}); slices.Contains(n.Outputs, source.Output) {
				sources = append(sources, source)
			}
		}
	}
	if v.sample == 0 {
		return plan.Select(sources...), func(cache.Key) bool { return true }
	}
	if shipped != nil {
		keys = shipped
	}
	count := v.sample
	if count < 1 {
		count = math.Ceil(count * float64(len(keys)))
	}
	sampled := map[cache.Key]bool{}
	for _, i := range rand.Perm(len(keys))[:int(min(count, float64(len(keys))))] {
		sampled[keys[i]] = true
	}
	return plan.Select(sources...), func(key cache.Key) bool { return sampled[key] }
}
