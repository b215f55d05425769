package stage

import (
	"encoding/json"
	"slices"
)

// Topic is what the steps of a task noted at one point of their work.
type Topic struct {
	Name string
	// Values has an element for each step that made the note, in the order of the steps.
	Values []json.RawMessage
}

// Topics collates the steps' notes in the order in which each step made them. Warnings of different
// texts are different topics, and so are the first and second note of one name in a step.
func Topics(results []StepResult) []Topic {
	type identity struct {
		name, warning string
		repeat        int
	}
	var order []identity
	values := map[identity][]json.RawMessage{}
	for _, result := range results {
		repeats := map[identity]int{}
		var fresh []identity // they go before the step's next note that others made too
		for _, note := range result.Notes {
			first := identity{name: note.Topic}
			if note.Topic == WarningTopic {
				first.warning = string(note.Value)
			}
			id := first
			id.repeat = repeats[first]
			repeats[first]++
			if values[id] == nil {
				fresh = append(fresh, id)
			} else if fresh != nil {
				order = slices.Insert(order, slices.Index(order, id), fresh...)
				fresh = nil
			}
			values[id] = append(values[id], note.Value)
		}
		order = append(order, fresh...)
	}
	topics := make([]Topic, len(order))
	for i, id := range order {
		topics[i] = Topic{Name: id.name, Values: values[id]}
	}
	return topics
}

// Relay gives the task each warning that any of its steps gave.
func (s *Split) Relay(results []StepResult) {
	for _, topic := range Topics(results) {
		if topic.Name == WarningTopic {
			s.Warn("%s", Decode[string](topic.Values[0]))
		}
	}
}

// Made lists the parts that steps made on a port, in order. Those without rows are left out, unless all are.
func Made(results []StepResult, port string) []Part {
	var all []Part
	for _, result := range results {
		all = append(all, result.Outputs[port]...)
	}
	isEmpty := func(part Part) bool { return part.Rows == 0 }
	filled := slices.DeleteFunc(slices.Clone(all), isEmpty)
	if len(filled) == 0 {
		return all[:min(len(all), 1)]
	}
	return filled
}

// PassAll passes on all that steps made. If the parts of an output differ
// in their columns, it passes on nothing, and returns ErrWhole.
func (s *Split) PassAll(results []StepResult) error {
	layouts := map[string]string{}
	for _, result := range results {
		for port, parts := range result.Outputs {
			for _, part := range parts {
				if first, seen := layouts[port]; seen && first != part.Layout {
					return ErrWhole
				}
				layouts[port] = part.Layout
			}
		}
	}
	for port, reason := range results[0].Omitted {
		s.Omit(port, "%s", reason)
	}
	for port := range layouts {
		s.Pass(port, Made(results, port)...)
	}
	return nil
}
