package task

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// port is one input of a node, indexed by those of the grouping columns that it has.
// Its maps are keyed by identity.
type port struct {
	plan.Input
	all     Output
	columns []string
	// examples holds a label of each column, for its kind.
	examples plan.Labels
	groups   []plan.Labels
	parts    map[string][]Part

	// gapColumns lists the subsets of the grouping columns that the gaps' labels have.
	gapColumns [][]string
	gaps       map[string]Gap
	// matched marks the gaps whose labels agree with some group's.
	matched map[string]bool
}

func newPorts(n *plan.Node, inputs []Output, by []string, split Splitter) ([]*port, error) {
	ports := make([]*port, len(inputs))
	for i, input := range inputs {
		p := &port{Input: n.Inputs[i], all: input, columns: keep(by, input.has), parts: map[string][]Part{}}
		p.indexGaps(by)
		if err := p.indexParts(split); err != nil {
			return nil, err
		}
		ports[i] = p
	}
	return ports, nil
}

func (p *port) indexGaps(by []string) {
	p.gaps = map[string]Gap{}
	p.matched = map[string]bool{}
	for _, gap := range p.all.Gaps {
		columns := keep(by, func(name string) bool {
			_, found := gap.Labels.Get(name)
			return found
		})
		if !slices.ContainsFunc(p.gapColumns, func(known []string) bool { return slices.Equal(known, columns) }) {
			p.gapColumns = append(p.gapColumns, columns)
		}
		id := identity(gap.Labels, by)
		p.gaps[id] = worse(p.gaps[id], gap)
	}
}

func (p *port) indexParts(split Splitter) error {
	if len(p.columns) == 0 {
		p.parts[""] = p.all.Parts
		if len(p.all.Parts) > 0 {
			p.groups = []plan.Labels{nil}
		}
		return nil
	}
	pieces := make([]Part, 0, len(p.all.Parts))
	for _, part := range p.all.Parts {
		more, err := p.cut(part, split)
		if err != nil {
			return err
		}
		pieces = append(pieces, more...)
	}
	for _, piece := range pieces {
		p.noteKinds(piece)
	}
	for _, piece := range pieces {
		labels := p.labelsOf(piece)
		id := identity(labels.Plain(), p.columns)
		if p.parts[id] == nil {
			p.groups = append(p.groups, labels)
		}
		p.parts[id] = append(p.parts[id], piece)
	}
	return nil
}

// cut divides a part into pieces of one group each. A part that is known to be one is not read.
func (p *port) cut(part Part, split Splitter) ([]Part, error) {
	if part.Rows == 0 {
		return nil, nil
	}
	present := keep(p.columns, func(name string) bool { return slices.Contains(part.Columns, name) })
	for _, name := range present {
		if _, constant := part.Constant.Get(name); !constant {
			return split(part, present)
		}
	}
	return []Part{part}, nil
}

func (p *port) noteKinds(piece Part) {
	for _, name := range p.columns {
		label, found := piece.Constant.Get(name)
		_, known := p.examples.Get(name)
		if found && !known {
			p.examples = append(p.examples, label)
		}
	}
}

// labelsOf gives a piece the missing value in the columns that it lacks.
func (p *port) labelsOf(piece Part) plan.Labels {
	labels := make(plan.Labels, len(p.columns))
	for i, name := range p.columns {
		label, found := piece.Constant.Get(name)
		if !found {
			label = p.label(name, "")
		}
		labels[i] = label
	}
	return labels
}

// typed gives the named labels the kinds of the port's columns. Absent ones are missing values.
func (p *port) typed(plain table.Labels, names []string) plan.Labels {
	labels := make(plan.Labels, len(names))
	for i, name := range names {
		text, _ := plain.Get(name)
		labels[i] = p.label(name, text)
	}
	return labels
}

func (p *port) label(name, text string) plan.Label {
	label, known := p.examples.Get(name)
	if !known {
		label = plan.Label{Name: name, Kind: table.String}
	}
	label.Text = text
	return label
}

// gapFor returns the worst of the gaps whose labels agree with a group's, and marks them as matched.
func (p *port) gapFor(labels table.Labels) Gap {
	var worst Gap
	for _, columns := range p.gapColumns {
		id := identity(labels, columns)
		if gap, found := p.gaps[id]; found {
			p.matched[id] = true
			worst = worse(worst, gap)
		}
	}
	return worst
}
