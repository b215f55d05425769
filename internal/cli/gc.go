package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/upkeep"
	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// searchDepth is how far below a folder gc looks for results: enough for paper/submitted/quick/study.
const searchDepth = 4

func (p *program) gcCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "gc",
		Short: "Remove from the cache what no current result needs",
		Long: "Gc keeps the tasks named in the manifests of every results folder that this cache wrote and that still exists,\n" +
			"and of those under results/. If a folder is gone, it looks for it under the working directory.\n" +
			"It waits for runs on the same cache to end.",
		Example: `  tickpaper gc --dry-run
  tickpaper gc --max-size 5GB`,
		Args: arguments(0, 0),
	}
	var limit byteSize
	flags := command.Flags()
	dir := flags.String("cache", cache.DefaultDir, "the cache's `folder`")
	more := flags.StringArray("results", nil, "a further results `folder` to keep the tasks of; may be repeated")
	dry := flags.BoolP("dry-run", "n", false, "say what would go, and remove nothing")
	flags.Var(&limit, "max-size", "keep older tasks too, the latest first, up to this size in all")
	command.RunE = func(command *cobra.Command, _ []string) error {
		var named []string
		for _, folder := range *more {
			found := upkeep.Search(folder, searchDepth)
			if len(found) == 0 {
				return fmt.Errorf("--results %s: no results are there, so nothing was removed", folder)
			}
			named = append(named, found...)
		}
		if !exists(*dir) {
			fmt.Fprintf(p.out, "there is no cache at %s\n", *dir)
			return nil
		}
		open := cache.OpenAlone
		if *dry {
			open = cache.Open
		}
		c, err := open(command.Context(), *dir, func() { fmt.Fprintln(p.err, "waiting for others to finish with the cache") })
		if err != nil {
			return err
		}
		defer c.Close()
		return failed(p.collect(c, named, limit, *dry))
	}
	return command
}

func (p *program) collect(c *cache.Cache, named []string, limit byteSize, dry bool) error {
	runs, err := c.Runs()
	if err != nil {
		return fmt.Errorf("%w, so it is not known what to keep; run the experiments again, or remove that file", err)
	}
	dirs, lost := keptFolders(runs, named)
	sweep, err := upkeep.Mark(c, dirs, int64(limit))
	if err != nil {
		return err
	}
	verb := "would remove"
	if !dry {
		verb = "removed"
		if err := sweep.Do(c); err != nil {
			return err
		}
	}
	if len(lost) > 0 && len(sweep.Doomed) > 0 {
		if err := p.giveUp(c, lost, dry); err != nil {
			return err
		}
	}
	if limit > 0 && sweep.Needed > int64(limit) {
		fmt.Fprintln(p.err, "warning: current results alone need more than --max-size; remove a results folder to free its tasks")
	}
	fmt.Fprintf(p.out, "%s %d files, %v; %v kept for current results, %v of other tasks\n",
		verb, len(sweep.Doomed), new(byteSize(sweep.Size())), new(byteSize(sweep.Needed)), new(byteSize(sweep.Spared)))
	return nil
}

// giveUp says that nothing is kept for some runs' folders. It forgets those runs, so as to say it once.
func (p *program) giveUp(c *cache.Cache, lost []cache.Run, dry bool) error {
	var dirs []string
	for _, run := range lost {
		dirs = append(dirs, run.Dir())
	}
	advice := "name a moved folder with --results"
	if !dry {
		advice = "if they were only moved they are unharmed, but a run computes their tasks again"
	}
	fmt.Fprintf(p.err, "warning: nothing is kept for results that are gone: %s; %s\n", strings.Join(dirs, ", "), advice)
	if dry {
		return nil
	}
	return c.ForgetRuns(lost)
}

// keptFolders lists the experiments' folders whose tasks stay. One that a run wrote and that is gone may
// have been moved: it is sought under the working directory, and is lost if none of its name turns up.
func keptFolders(runs []cache.Run, named []string) (dirs []string, lost []cache.Run) {
	for _, folder := range upkeep.Folders(runs) {
		dirs = append(dirs, upkeep.Experiments(folder)...)
	}
	gone := slices.DeleteFunc(slices.Clone(runs), func(run cache.Run) bool { return exists(run.Dir()) })
	others := named
	if len(gone) > 0 {
		others = slices.Concat(named, upkeep.Search(".", searchDepth))
	}
	others = slices.DeleteFunc(others, func(other string) bool {
		return slices.ContainsFunc(dirs, func(dir string) bool { return sameFile(dir, other) })
	})
	for _, run := range gone {
		if !slices.ContainsFunc(others, func(other string) bool { return filepath.Base(other) == run.Experiment }) {
			lost = append(lost, run)
		}
	}
	return append(dirs, others...), lost
}
