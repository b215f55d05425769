package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// Beyond these counts the page leaves nodes and cells to the manifest.
const (
	mostNodes = 1000
	mostCells = 12
)

// step is a node with its parameters and the hash of what it made.
type step struct {
	*results.Node
	Lines []string
	Hash  string
}

func stepsOf(nodes []results.Node) (steps []step) {
	for i := 0; len(nodes) <= mostNodes && i < len(nodes); i++ {
		var made []string
		for _, t := range nodes[i].Tasks {
			for _, output := range t.Outputs {
				made = append(made, string(output.Hash))
			}
		}
		s := step{Node: &nodes[i], Lines: settings(&nodes[i], "", nil)}
		if len(made) == 1 {
			s.Hash = "sha256 " + made[0][:min(16, len(made[0]))]
		} else if len(made) > 1 {
			s.Hash = fmt.Sprintf("%d tables, together %s", len(made), cache.KeyOf(made...)[:16])
		}
		steps = append(steps, s)
	}
	return steps
}

// settings words the first cell's parameters, then what differs in each other cell.
// Given first, it words only what differs from that.
func settings(n *results.Node, prefix string, first map[string]string) (lines []string) {
	known := first != nil
	for i, c := range n.Cells {
		if i == mostCells {
			lines = append(lines, fmt.Sprintf("%sand %d more cells", prefix, len(n.Cells)-i))
			break
		}
		params := paramsOf(c.Params)
		var words []string
		for _, name := range slices.Sorted(maps.Keys(params)) {
			if params[name] != first[name] {
				words = append(words, name+": "+params[name])
			}
		}
		for _, file := range c.Files[:min(len(c.Files), mostCells)] {
			words = append(words, fmt.Sprintf("reads %s (sha256 %.16s)", file.Name, file.Hash))
		}
		if known && (len(words) == 0 || i > 0) {
			break
		}
		if c.Labels != "" {
			words = slices.Insert(words, 0, "["+c.Labels+"]")
		}
		if lines = append(lines, prefix+strings.Join(words, "  ")); i == 0 {
			first = params
		}
		for j, inner := range c.Body {
			var was map[string]string
			if i > 0 && j < len(n.Cells[0].Body) {
				was = paramsOf(n.Cells[0].Body[j].Cells[0].Params)
			}
			lines = append(lines, settings(&inner, fmt.Sprintf("↳ %s (%s) ", inner.Name, inner.Stage), was)...)
		}
	}
	return lines
}

// paramsOf leaves out what is empty, at any depth.
func paramsOf(encoded json.RawMessage) map[string]string {
	var values map[string]json.RawMessage
	_ = json.Unmarshal(encoded, &values) // the manifest was parsed whole
	params := map[string]string{}
	for name, value := range values {
		if text := brief(value); text != "" {
			params[name] = text
		}
	}
	return params
}

func brief(value json.RawMessage) string {
	var items []json.RawMessage
	var words []string
	switch value[0] {
	case '"':
		var text string
		_ = json.Unmarshal(value, &text)
		return text
	case '[':
		_ = json.Unmarshal(value, &items)
		for _, item := range items {
			words = append(words, brief(item))
		}
		return "[" + strings.Join(words, ", ") + "]"
	case '{':
		for name, text := range paramsOf(value) {
			if text != "0" && text != "false" {
				words = append(words, name+": "+text)
			}
		}
		if slices.Sort(words); len(words) > 0 {
			return "{" + strings.Join(words, ", ") + "}"
		}
		return ""
	}
	return strings.TrimPrefix(string(value), "null")
}
