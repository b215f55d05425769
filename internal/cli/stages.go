package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/stagedoc"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

func (p *program) stagesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "stages [STAGE...]",
		Short: "List the stages, or describe some with their parameters",
		Example: `  tickpaper stages
  tickpaper stages estimate.acd`,
		ValidArgsFunction: cobra.FixedCompletions(stagedoc.Names(), cobra.ShellCompDirectiveNoFileComp),
	}
	markdown := command.Flags().Bool("markdown", false, "print the whole reference as Markdown")
	command.RunE = func(_ *cobra.Command, names []string) error {
		book := stagedoc.New(p.trees)
		if *markdown {
			fmt.Fprint(p.out, book.Markdown())
			return nil
		}
		for _, name := range names {
			page, ok := book.Page(name)
			if !ok {
				return fmt.Errorf("unknown stage %q; %s", name, suggest.Hint(name, stagedoc.Names()))
			}
			fmt.Fprint(p.out, page.Text())
		}
		list := tabwriter.NewWriter(p.out, 0, 0, 2, ' ', 0)
		for _, name := range stagedoc.Names() {
			if len(names) == 0 {
				fmt.Fprintf(list, "%s\t%s\n", name, stagedoc.Info(name).Summary)
			}
		}
		return failed(list.Flush())
	}
	return command
}
