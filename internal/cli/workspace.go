package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/shipment"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// workspace is the flags that say which experiments are meant and where their work lies.
type workspace struct {
	*program
	profile, data     string
	settings          []string
	cacheDir, results string
	jobs              int
	memory            byteSize
	allowExec         bool
	executor          executor

	// settingsDir, if set, is what the paths given with --set start from.
	settingsDir string

	command *cobra.Command
	opened  *cache.Cache
	// supplied holds the shipped tasks of all experiments that were loaded.
	supplied map[*plan.Node][]run.SuppliedTask
}

// experiment is a planned spec.
type experiment struct {
	*plan.Plan
	// path is empty for a built-in experiment.
	path string
	// owner is the spec that wrote its results folder, if it is a copy of that.
	owner string
	// settings are those of --set that it took, and values what they were read as.
	settings []string
	values   []spec.Entry
	// shipped is nil unless tables were shipped with the spec.
	shipped *shipment.Use
}

// newWorkspace adds the flags that choose an experiment's form to a command.
func (p *program) newWorkspace(command *cobra.Command) *workspace {
	w := &workspace{program: p, command: command, jobs: runtime.GOMAXPROCS(0), memory: defaultMemory()}
	flags := command.Flags()
	flags.StringVar(&w.profile, "profile", spec.DefaultProfile, "the spec's `profile`; the papers have quick and full")
	flags.StringVar(&w.data, "data", "", "your own ticks: a file, folder or `glob`")
	flags.StringArrayVar(&w.settings, "set", nil, "change a parameter or the seed, as `name=value`; may be repeated")
	flags.StringVar(&w.cacheDir, "cache", cache.DefaultDir, "the cache's `folder`")
	command.ValidArgsFunction = func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return builtinNames(), cobra.ShellCompDirectiveDefault
	}
	return w
}

func (w *workspace) resultsFlag(command *cobra.Command) {
	command.Flags().StringVar(&w.results, "results", "", "the results `folder` (default results/PROFILE, or results/own with --data)")
}

func (w *workspace) computeFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.IntVarP(&w.jobs, "jobs", "j", w.jobs, "how many tasks run at once")
	flags.Var(&w.memory, "memory", "the memory budget, such as 4GB; by default half of the machine's")
	flags.BoolVar(&w.allowExec, "allow-exec", false, "let exec nodes run their commands")
}

func (w *workspace) resultsDir() string {
	switch {
	case w.results != "":
		return w.results
	case w.data != "":
		return filepath.Join("results", "own")
	}
	return filepath.Join("results", w.profile)
}

func (w *workspace) cache() (c *cache.Cache, err error) {
	if w.opened == nil {
		w.opened, err = cache.Open(w.command.Context(), w.cacheDir, func() { fmt.Fprintln(w.err, "waiting for tickpaper gc to end") })
	}
	return w.opened, err
}

func (w *workspace) close() {
	if w.opened != nil {
		_ = w.opened.Close() // the locks die with the process anyway
	}
}

func (w *workspace) runner(observer *progress) (*run.Runner, error) {
	if w.jobs < 1 {
		return nil, fmt.Errorf("--jobs must be at least 1, not %d", w.jobs)
	}
	c, err := w.cache()
	if err != nil {
		return nil, err
	}
	tuneCollector(w.memory)
	runner := run.New(run.Options{
		Cache: c, Sources: code.NewSources(w.trees), Jobs: w.jobs, Memory: int64(w.memory), AllowExec: w.allowExec, Observer: observer,
		Supplied: w.supplied,
	})
	observer.forecast = runner.Forecast
	return runner, nil
}

// load plans the named specs. A setting or --data must apply to one of them at least.
func (w *workspace) load(names []string) ([]experiment, error) {
	var loaded []experiment
	var settable []string
	for _, name := range names {
		e, err := w.loadOne(name)
		if err != nil && w.data != "" && len(names) > 1 && exists(name) && strings.EqualFold(filepath.Ext(name), filepath.Ext(w.data)) {
			return nil, fmt.Errorf("%s was taken for a spec; --data takes one file, a folder, or a glob in quotes, as in --data 'ticks/*.csv'", name)
		}
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(loaded, func(other experiment) bool { return strings.EqualFold(other.Spec.Name, e.Spec.Name) }) {
			return nil, e.Spec.Pos.Errorf("two specs are named %q, so their results would mix; rename one", e.Spec.Name)
		}
		loaded, settable = append(loaded, e), append(settable, e.Spec.Settable()...)
	}
	slices.Sort(settable)
	for _, setting := range w.settings {
		if name := settingName(setting); !slices.Contains(settable, name) {
			return nil, fmt.Errorf("--set %s: no parameter %q; %s", setting, name, suggest.Hint(name, slices.Compact(settable)))
		}
	}
	if err := w.openShipments(loaded); err != nil {
		return nil, err
	}
	if w.data != "" && !slices.ContainsFunc(loaded, func(e experiment) bool { return e.TakesData }) {
		return nil, errors.New("--data has no place in the spec: it needs a read.ticks node, an own_data section or a parameter named data")
	}
	return loaded, nil
}

// reload plans the call that wrote an experiment's folder, and takes over its flags.
func (w *workspace) reload(runs []cache.Run, dir string) (experiment, error) {
	note, noted := noteOf(runs, dir)
	if !noted {
		return experiment{}, fmt.Errorf("this cache did not write %s, so its spec is not known; name it, as in: %s SPEC", dir, w.command.CommandPath())
	}
	w.profile = note.Profile
	w.settings = note.Set
	w.data = note.Data
	w.results = filepath.Dir(dir)
	loaded, err := w.load([]string{cmp.Or(note.Spec, note.Experiment)})
	if err != nil {
		return experiment{}, err
	}
	return loaded[0], nil
}

func settingName(setting string) string {
	name, _, _ := strings.Cut(setting, "=")
	name, _, _ = strings.Cut(name, ".")
	return strings.TrimSpace(name)
}

func (w *workspace) loadOne(name string) (loaded experiment, err error) {
	path, builtin, err := w.locate(name)
	if err != nil {
		return loaded, err
	}
	if !builtin {
		loaded.path = path
	}
	e, err := spec.Load(path, w.profile)
	if err != nil {
		return loaded, err
	}
	for _, warning := range e.Warnings {
		fmt.Fprintln(w.err, "warning:", warning)
	}
	e.Data = w.data
	if w.data != "" && !strings.HasPrefix(w.data, "~/") {
		if e.Data, err = filepath.Abs(w.data); err != nil {
			return loaded, err
		}
	}
	takesList := func(name string) bool { return e.Params.Get(name) != nil && e.Params.Get(name).Shape == spec.List }
	for _, setting := range w.settings {
		entry, err := spec.ParseSetting(setting, takesList)
		if err != nil {
			return loaded, err
		}
		if !slices.Contains(e.Settable(), settingName(setting)) {
			continue
		}
		if w.settingsDir != "" {
			startPathsFrom(entry.Value, w.settingsDir)
		}
		if err := e.Set(entry.Key, entry.Value); err != nil {
			return loaded, err
		}
		loaded.settings = append(loaded.settings, setting)
		loaded.values = append(loaded.values, entry)
	}
	loaded.Plan, err = plan.Build(e)
	return loaded, err
}

func startPathsFrom(v *spec.Value, dir string) {
	v.Pos.Dir = dir
	for _, item := range v.Items {
		startPathsFrom(item, dir)
	}
	for _, entry := range v.Entries {
		startPathsFrom(entry.Value, dir)
	}
}

// locate finds a spec: a file, a folder with an experiment.yaml, or else a built-in experiment.
func (w *workspace) locate(name string) (path string, builtin bool, err error) {
	info, err := os.Stat(name)
	switch inside := filepath.Join(name, specName); {
	case err == nil && !info.IsDir():
		return name, false, nil
	case exists(inside):
		return inside, false, nil
	case !slices.Contains(builtinNames(), name) && err == nil:
		return "", false, fmt.Errorf("the folder %s has no %s; name the spec's file", name, specName)
	case !slices.Contains(builtinNames(), name):
		nearby, _ := filepath.Glob(filepath.Join(filepath.Dir(name), "*.y*ml"))
		return "", false, fmt.Errorf("%s is no file and no built-in experiment; %s", name, suggest.Hint(name, append(builtinNames(), nearby...)))
	}
	c, err := w.cache()
	if err != nil {
		return "", true, err
	}
	dir, err := unpackBuiltins(c)
	return filepath.Join(dir, name, specName), true, failed(err)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// refuseCommands makes the runner's check of --allow-exec before any work, and names the spec's line.
func (w *workspace) refuseCommands(p *plan.Plan, selected plan.Selection) (err error) {
	options := run.Options{AllowExec: w.allowExec}
	p.Walk(func(outer, n *plan.Node) {
		if err != nil || !selected.Has(outer) || len(outer.Supplied) > 0 {
			return
		}
		if refusal := options.CheckCommands([]*plan.Node{n}); refusal != nil {
			err = n.Pos.Errorf("%v", refusal)
		}
	})
	return err
}
