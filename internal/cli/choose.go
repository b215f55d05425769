package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// choice is the flags that narrow a run to some nodes.
type choice struct {
	only     []string
	dataOnly bool
}

func onlyFlag(command *cobra.Command) *choice {
	c := new(choice)
	command.Flags().StringSliceVar(&c.only, "only", nil, "only this `node`, or those that match a pattern such as 'figure-*', and what they need; may be repeated")
	command.Flags().BoolVar(&c.dataOnly, "data-only", false, "only what rests on your data, and so no Monte Carlo study beside them")
	return c
}

// loadChosen plans the named specs, and applies the choice to each. A node's name must be in one of them at least.
func (w *workspace) loadChosen(names []string, c choice) ([]experiment, []plan.Selection, error) {
	loaded, err := w.load(names)
	if err != nil {
		return nil, nil, err
	}
	named := make([][]plan.Source, len(loaded))
	for _, reference := range c.only {
		found := false
		for i, e := range loaded {
			sources, err := e.sources(reference)
			if err != nil {
				return nil, nil, err
			}
			named[i] = append(named[i], sources...)
			found = found || len(sources) > 0
		}
		if !found {
			return nil, nil, unknownNode("--only", reference, loaded)
		}
	}
	selections := make([]plan.Selection, len(loaded))
	for i, e := range loaded {
		selections[i] = c.selection(e.Plan, named[i])
	}
	if c.dataOnly && !slices.ContainsFunc(selections, func(s plan.Selection) bool { return len(s) > 0 }) {
		return nil, nil, errors.New("--data-only leaves nothing to run: no chosen node rests on --data or on a read.ticks node")
	}
	return loaded, selections, nil
}

// selection takes the outputs that --only named in a plan.
func (c choice) selection(p *plan.Plan, sources []plan.Source) plan.Selection {
	if len(c.only) == 0 && !c.dataOnly {
		return p.Everything()
	}
	for _, n := range p.Nodes {
		if len(c.only) == 0 && !n.Spare {
			sources = append(sources, n.All()...)
		}
	}
	if c.dataOnly {
		onData := p.OnData()
		sources = slices.DeleteFunc(sources, func(source plan.Source) bool { return !onData[source.Node] })
	}
	selected := plan.Select(sources...)
	p.Attach(selected)
	return selected
}

// sources resolves NODE, NODE.OUTPUT or a pattern of nodes. It gives none if the experiment has no such node.
func (e experiment) sources(reference string) (sources []plan.Source, err error) {
	name, _, dotted := strings.Cut(reference, ".")
	if dotted && e.Node(name) != nil {
		source, err := e.Find(reference, spec.Pos{File: "--only " + reference})
		return []plan.Source{source}, err
	}
	for _, n := range e.Match(reference) {
		sources = append(sources, n.All()...)
	}
	return sources, nil
}

func unknownNode(flag, name string, loaded []experiment) error {
	var known []string
	for _, e := range loaded {
		known = append(known, e.Names()...)
	}
	slices.Sort(known)
	fault := "unknown node"
	if strings.ContainsAny(name, "*?[") {
		fault = "no node matches"
	}
	return fmt.Errorf("%s %s: %s; %s", flag, name, fault, suggest.Hint(name, slices.Compact(known)))
}
