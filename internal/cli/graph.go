package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/pipeline/plan"
)

func (p *program) graphCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "graph SPEC",
		Short: "Draw an experiment's DAG",
		Example: `  tickpaper graph msmd --only table-2
  tickpaper graph msmd --format dot > msmd.dot`,
		Args: arguments(1, 1),
	}
	w := p.newWorkspace(command)
	only := onlyFlag(command)
	format := command.Flags().String("format", "text", "text, or dot for Graphviz")
	command.RunE = func(_ *cobra.Command, names []string) error {
		defer w.close()
		draw := map[string]func(io.Writer, string, []*plan.Node){"text": drawText, "dot": drawDot}[*format]
		if draw == nil {
			return fmt.Errorf("--format %s: it is text or dot", *format)
		}
		loaded, err := w.load(names)
		if err != nil {
			return err
		}
		selections, err := choose(loaded, *only)
		if err != nil {
			return err
		}
		var nodes []*plan.Node
		for _, n := range loaded[0].Nodes {
			if selections[0].Has(n) {
				nodes = append(nodes, n)
			}
		}
		draw(w.out, loaded[0].Spec.Name, nodes)
		return nil
	}
	return command
}

// summary words a node's stage and how it is repeated.
func summary(n *plan.Node) string {
	words := n.StageName()
	if n.Loop != nil {
		words += fmt.Sprintf(", %d replications", n.Loop.Reps)
	}
	if len(n.By) > 0 {
		words += ", by " + strings.Join(n.By, " ")
	}
	if len(n.Cells) > 1 {
		words += fmt.Sprintf(", %d cells", len(n.Cells))
	}
	return words
}

func drawText(out io.Writer, name string, nodes []*plan.Node) {
	fmt.Fprintln(out, name)
	var draw func(indent string, nodes []*plan.Node)
	draw = func(indent string, nodes []*plan.Node) {
		for _, n := range nodes {
			line := fmt.Sprintf("%s%s (%s)", indent, n.Name, summary(n))
			for i, source := range n.Sources() {
				line += map[bool]string{true: " <- ", false: ", "}[i == 0] + source.String()
			}
			fmt.Fprintln(out, line)
			draw(indent+"  ", n.Cells[0].Body)
		}
	}
	draw("  ", nodes)
}

func drawDot(out io.Writer, name string, nodes []*plan.Node) {
	fmt.Fprintf(out, "digraph %q {\n  rankdir=LR\n  node [shape=box]\n", name)
	for _, n := range nodes {
		fmt.Fprintf(out, "  %q [label=%q]\n", n.Name, n.Name+"\n"+summary(n))
		for _, need := range n.Needs {
			fmt.Fprintf(out, "  %q -> %q\n", need.Name, n.Name)
		}
	}
	fmt.Fprintln(out, "}")
}
