package task

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Memory runs nodes one after another, with no cache.
type Memory struct {
	Services
	// Nodes come after those that they read.
	Nodes []*plan.Node
	// Outer holds, in memory, what they read from other nodes.
	Outer map[plan.Source]Output
	// Holds, if set, is told the bytes of the tables in memory, whenever they reach a new peak.
	// After a block's first replication it is told them with the rows that the others will add.
	Holds func(bytes int64, replicated bool)

	repeats Repeats
	peak    int64
}

// Run returns the wanted outputs. A task that fails leaves a gap; the error is for
// an interruption or another failure that the inputs do not determine.
func (m *Memory) Run(ctx context.Context, stream Stream, wanted ...plan.Source) ([]Output, error) {
	if m.repeats == nil {
		m.repeats = Repeats{}
	}
	live, readers := map[plan.Source]Output{}, map[plan.Source]int{}
	maps.Copy(live, m.Outer)
	for _, n := range m.Nodes {
		for _, source := range n.Sources() {
			readers[source]++
		}
	}
	for _, source := range wanted {
		readers[source]++
	}
	for _, n := range m.Nodes {
		outputs, err := m.node(ctx, n, Inputs(n, func(source plan.Source) Output { return live[source] }), stream)
		if err != nil {
			return nil, err
		}
		m.noteHeld(live, outputs)
		for _, source := range n.Sources() {
			readers[source]--
			if readers[source] == 0 {
				delete(live, source)
			}
		}
		for i, source := range n.All() {
			if readers[source] > 0 {
				live[source] = outputs[i]
			}
		}
	}
	results := make([]Output, len(wanted))
	for i, source := range wanted {
		results[i] = live[source]
	}
	return results, nil
}

func (m *Memory) noteHeld(live map[plan.Source]Output, made []Output) {
	if m.Holds == nil {
		return
	}
	var bytes int64
	for source, output := range live {
		if _, outer := m.Outer[source]; !outer {
			bytes += output.bytes()
		}
	}
	for _, output := range made {
		bytes += output.bytes()
	}
	if bytes > m.peak {
		m.peak = bytes
		m.Holds(bytes, false)
	}
}

func (o Output) bytes() (bytes int64) {
	for _, part := range o.Parts {
		bytes += part.Bytes
	}
	return bytes
}

// Inputs stacks the outputs that each of a node's ports reads.
func Inputs(n *plan.Node, output func(plan.Source) Output) []Output {
	inputs := make([]Output, len(n.Inputs))
	for i, input := range n.Inputs {
		stacked := make([]Output, len(input.Sources))
		for j, source := range input.Sources {
			stacked[j] = output(source)
		}
		inputs[i] = Stack(stacked...)
	}
	return inputs
}

func splitInMemory(part Part, by []string) ([]Part, error) {
	known := slices.Clip(part.Constant)
	for _, name := range by {
		if _, ok := known.Get(name); ok {
			continue
		}
		column := part.Table.Find(name)
		if !column.Constant() {
			return Split(part.Table, by), nil
		}
		known = append(known, labelOf(column))
	}
	if len(by) == 0 {
		return Split(part.Table, nil), nil
	}
	part.Constant = known
	return []Part{part}, nil
}

func (m *Memory) node(ctx context.Context, n *plan.Node, inputs []Output, stream Stream) ([]Output, error) {
	outputs := make([]Output, len(n.Outputs))
	fail := func(labels plan.Labels, err error) {
		Gap{Kind: Failed, Reason: n.Stage.Name + ": " + err.Error()}.AddTo(outputs, labels)
	}
	groups, err := Groups(n, inputs, splitInMemory)
	if err != nil {
		fail(nil, err)
	}
	axes := AxesOf(n, inputs)
	for _, group := range groups {
		tables := make([]*table.Table, len(group.Inputs))
		for i := 0; group.Gap.Kind == 0 && i < len(tables); i++ {
			tables[i] = Join(group.Inputs[i])
		}
		for i := range n.Cells {
			labels := slices.Concat(group.Labels, n.Cells[i].Labels)
			if group.Gap.Kind != 0 {
				group.Gap.AddTo(outputs, labels)
				continue
			}
			record, err := Execute(ctx, Call{Services: m.Services, Node: n, Cell: &n.Cells[i], Labels: labels,
				Seed: stream.For(n, labels), Inputs: tables, Axes: axes, Repeats: m.repeats})
			switch {
			case err == nil:
				record.AddTo(n, outputs, labels)
			case transient(err):
				return nil, fmt.Errorf("%s: %w", n.Name, err)
			default:
				fail(labels, err)
			}
		}
	}
	return outputs, nil
}

// transient counts errors of the file system in, since a full disk is not in the key.
func transient(err error) bool {
	_, declared := errors.AsType[*stage.TransientError](err)
	_, onDisk := errors.AsType[*fs.PathError](err)
	return declared || onDisk
}
