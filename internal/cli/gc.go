package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/upkeep"
	"github.com/tickpaper/tickpaper/pipeline/cache"
)

func (p *program) gcCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "gc",
		Short: "Remove from the cache what no current result needs",
		Long: "Gc keeps the tasks named in the manifests of every results folder that this cache wrote and that still exists,\n" +
			"and of those under results/. It waits for runs on the same cache to end.",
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
		return failed(p.collect(c, *more, limit, *dry))
	}
	return command
}

func (p *program) collect(c *cache.Cache, more []string, limit byteSize, dry bool) error {
	runs, err := c.Runs()
	if err != nil {
		return fmt.Errorf("%w, so it is not known what to keep; run the experiments again, or remove that file", err)
	}
	sweep, err := upkeep.Mark(c, append(upkeep.Folders(runs), more...), int64(limit))
	verb := "would remove"
	if err == nil && !dry {
		verb, err = "removed", sweep.Do(c)
	}
	if err != nil {
		return err
	}
	if limit > 0 && sweep.Needed > int64(limit) {
		fmt.Fprintln(p.err, "warning: current results alone need more than --max-size; remove a results folder to free its tasks")
	}
	fmt.Fprintf(p.out, "%s %d files, %v; %v kept for current results, %v of other tasks\n",
		verb, len(sweep.Doomed), new(byteSize(sweep.Size())), new(byteSize(sweep.Needed)), new(byteSize(sweep.Spared)))
	return nil
}
