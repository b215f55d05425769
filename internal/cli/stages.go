package cli

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/stagedoc"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

func (p *program) stagesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "stages [STAGE... | WORD...]",
		Short: "List the stages, describe some with their parameters, or search them",
		Example: `  tickpaper stages
  tickpaper stages estimate.acd
  tickpaper stages effective spread`,
		ValidArgsFunction: cobra.FixedCompletions(stagedoc.Names(), cobra.ShellCompDirectiveNoFileComp),
	}
	markdown := command.Flags().Bool("markdown", false, "print the whole reference as Markdown")
	command.RunE = func(_ *cobra.Command, words []string) error {
		book := stagedoc.New(p.trees)
		unknown := slices.IndexFunc(words, func(word string) bool { return !slices.Contains(stagedoc.Names(), word) })
		switch {
		case *markdown:
			fmt.Fprint(p.out, book.Markdown())
			return nil
		case len(words) == 0:
			return p.listStages(stagedoc.Names())
		case unknown < 0:
			for _, name := range words {
				page, _ := book.Page(name) // it is known
				fmt.Fprint(p.out, page.Text())
			}
			return nil
		}
		found := book.Search(words)
		if len(found) == 0 || strings.Contains(words[unknown], ".") { // with a dot it was meant for a name
			return fmt.Errorf("unknown stage %q, and no description matches; %s", words[unknown], suggest.Hint(words[unknown], stagedoc.Names()))
		}
		return p.listStages(found)
	}
	return command
}

func (p *program) listStages(names []string) error {
	list := tabwriter.NewWriter(p.out, 0, 0, 2, ' ', 0)
	for _, name := range names {
		fmt.Fprintf(list, "%s\t%s\n", name, stagedoc.Info(name).Summary)
	}
	return failed(list.Flush())
}
