package results

import (
	"bytes"
	"encoding/json"
	"strconv"
)

// marshal writes JSON with a line for each file, node and task, which suits grep and diff.
func (m *Manifest) marshal() ([]byte, error) {
	head, tasks := *m, 0
	head.Files, head.Nodes = nil, nil
	for _, n := range m.Nodes {
		tasks += len(n.Tasks)
	}
	opening, err := json.MarshalIndent(head, "", " ")
	opening, _, _ = bytes.Cut(opening, []byte("\n \"files\": null"))
	text := append(append(make([]byte, 0, len(opening)+320*tasks), opening...), "\n \"files\": ["...)
	for i := 0; err == nil && i < len(m.Files); i++ {
		var file []byte
		file, err = json.Marshal(m.Files[i])
		text = append(separate(text, i, "\n  "), file...)
	}
	text = append(text, "],\n \"nodes\": ["...)
	for i := 0; err == nil && i < len(m.Nodes); i++ {
		text, err = appendNode(separate(text, i, "\n  "), m.Nodes[i])
	}
	return append(text, "]\n}\n"...), err
}

func separate(text []byte, i int, indent string) []byte {
	if i > 0 {
		text = append(text, ',')
	}
	return append(text, indent...)
}

func appendNode(text []byte, n Node) ([]byte, error) {
	tasks := n.Tasks
	n.Tasks = nil
	node, err := json.Marshal(n)
	if err != nil || len(tasks) == 0 {
		return append(text, node...), err
	}
	text = append(append(text, node[:len(node)-1]...), `,"tasks":[`...)
	for i := range tasks {
		text = tasks[i].appendJSON(separate(text, i, "\n   "))
	}
	return append(text, "]}"...), nil
}

// appendJSON is json.Marshal, written out since tasks can be very many.
func (t *Task) appendJSON(text []byte) []byte {
	optional := func(before, value, after string) {
		if value != "" {
			text = append(appendQuoted(append(text, before...), value), after...)
		}
	}
	text = append(text, '{')
	optional(`"labels":`, t.Labels, ",")
	if t.Cell != 0 {
		text = append(strconv.AppendInt(append(text, `"cell":`...), int64(t.Cell), 10), ',')
	}
	optional(`"result":`, t.Result, ",")
	if t.Reps != [2]int{} {
		text = append(text, `"reps":[`+strconv.Itoa(t.Reps[0])+","+strconv.Itoa(t.Reps[1])+"],"...)
	}
	text = appendQuoted(append(text, `"state":`...), t.State)
	optional(`,"reason":`, t.Reason, "")
	optional(`,"key":`, string(t.Key), "")
	if len(t.Inputs) > 0 {
		text = append(text, `,"inputs":[`...)
		for i, input := range t.Inputs {
			text = appendQuoted(separate(text, i, ""), input)
		}
		text = append(text, ']')
	}
	if len(t.Outputs) > 0 {
		text = append(text, `,"outputs":[`...)
		for i, output := range t.Outputs {
			text = appendQuoted(separate(text, i, `{"port":`), output.Port)
			text = append(appendQuoted(append(text, `,"sha256":`...), string(output.Hash)), '}')
		}
		text = append(text, ']')
	}
	return append(text, '}')
}

// plain marks the bytes that json.Marshal leaves as they are.
var plain = func() (table [256]bool) {
	for c := byte(' '); c <= '~'; c++ {
		table[c] = bytes.IndexByte([]byte(`"\<>&`), c) < 0
	}
	return table
}()

func appendQuoted(text []byte, value string) []byte {
	for i := range len(value) {
		if !plain[value[i]] {
			quoted, _ := json.Marshal(value) // a string always marshals
			return append(text, quoted...)
		}
	}
	return append(append(append(text, '"'), value...), '"')
}
