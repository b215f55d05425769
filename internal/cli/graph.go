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
		loaded, selections, err := w.loadChosen(names, *only)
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
			if inputs := inputNames(n); len(inputs) > 0 {
				line += " <- " + strings.Join(inputs, ", ")
			}
			fmt.Fprintln(out, line)
			draw(indent+"  ", n.Cells[0].Body)
		}
	}
	draw("  ", nodes)
}

// inputNames lists what a node's ports read, or what a Monte Carlo node's body reads from outside.
func inputNames(n *plan.Node) []string {
	sources := n.Sources()
	if n.Loop != nil {
		sources = n.Reads()
	}
	names := make([]string, len(sources))
	for i, source := range sources {
		names[i] = source.String()
	}
	return names
}

func drawDot(out io.Writer, name string, nodes []*plan.Node) {
	fmt.Fprintf(out, "digraph %q {\n  rankdir=LR\n  node [shape=box]\n", name)
	drawn := map[*plan.Node]bool{}
	for _, n := range nodes {
		fmt.Fprintf(out, "  %q [label=%q]\n", n.Name, n.Name+"\n"+summary(n))
		drawn[n] = true
		linked := map[*plan.Node]bool{}
		for _, source := range n.Reads() {
			// Under --only, a body may read a node that the chosen result does not need.
			if drawn[source.Node] && !linked[source.Node] {
				linked[source.Node] = true
				fmt.Fprintf(out, "  %q -> %q\n", source.Node.Name, n.Name)
			}
		}
	}
	fmt.Fprintln(out, "}")
}
