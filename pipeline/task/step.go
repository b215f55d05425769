package task

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Step is a stage.Step as it is hashed and as it travels, less its parts.
type Step struct {
	Name    string
	Setting json.RawMessage `json:",omitempty"`
	Window  stage.Window    `json:",omitzero"`
	// Tables holds an Arrow file, or nothing, for each port.
	Tables [][]byte `json:",omitempty"`
	Files  []string `json:",omitempty"`
}

// StepCall is a step with the parts on each port.
type StepCall struct {
	Step
	Inputs [][]Part
}

// Outline is what is known of a step's part without reading it. Such a part's file holds no notice.
type Outline struct {
	Layout    string                 `json:"layout"`
	Ranges    map[string]stage.Range `json:"ranges,omitempty"`
	Simulated bool                   `json:"simulated,omitempty"`
}

func outlineOf(t *table.Table) *Outline {
	const layoutDigits = 16
	outline := &Outline{Ranges: map[string]stage.Range{}, Simulated: t.Marks().Simulated}
	var layout cache.Recipe
	for _, c := range t.Columns() {
		layout.Add(c.Name(), c.Kind().String(), c.Zone())
		if t.Len() > 0 && (c.Kind() == table.Time || c.Kind() == table.Date) {
			outline.Ranges[c.Name()] = rangeOf(c.Ints())
		}
	}
	outline.Layout = string(layout.Key()[:layoutDigits])
	return outline
}

func rangeOf(values []int64) stage.Range {
	from, to := values[0], values[0]
	for _, value := range values {
		from = min(from, value)
		to = max(to, value)
	}
	return stage.Range{From: from, To: to}
}

// constantLabels lists the labels that were added to a table, and the others that hold in all its rows.
func constantLabels(t *table.Table, labels, added plan.Labels) plan.Labels {
	constant := slices.Clip(added)
	for _, label := range labels {
		column := t.Find(label.Name)
		if _, twice := constant.Get(label.Name); !twice && column.Constant() {
			constant = append(constant, labelOf(column))
		}
	}
	return constant
}

// pack writes a step's small input, without its notices. It gives nothing for nil.
func pack(t *table.Table) ([]byte, error) {
	if t == nil {
		return nil, nil
	}
	var file bytes.Buffer
	err := t.Marked(table.Marks{Simulated: t.Marks().Simulated}).WriteArrow(&file)
	return file.Bytes(), err
}

// prepareStep cuts the inputs to the step's window, and adds its small ones.
func (e *execution) prepareStep() error {
	e.Inputs = slices.Clone(e.Inputs)
	for i, input := range e.Inputs {
		if input == nil || e.Step.Window.Column == "" {
			continue
		}
		e.Inputs[i] = cutTo(input, e.Step.Window)
		if e.Inputs[i].Len() == 0 {
			e.record.Lacking = append(e.record.Lacking, e.inputName(i))
		}
	}
	for i, packed := range e.Step.Tables {
		if len(packed) == 0 {
			continue
		}
		input, err := table.ReadArrow(bytes.NewReader(packed))
		if err != nil {
			return err
		}
		e.Inputs[i] = input
	}
	return nil
}

func cutTo(t *table.Table, window stage.Window) *table.Table {
	values := t.Find(window.Column).Ints()
	if slices.IsSorted(values) {
		from, _ := slices.BinarySearch(values, window.From)
		to, _ := slices.BinarySearch(values, window.To+1)
		return t.Slice(from, to)
	}
	inside := make([]bool, len(values))
	for i, value := range values {
		inside[i] = value >= window.From && value <= window.To
	}
	return t.Filter(inside)
}

// inputName names a port. The steps of a stage without inputs have one for each output.
func (e *execution) inputName(i int) string {
	if len(e.Node.Inputs) == 0 {
		return e.Node.Outputs[i]
	}
	return e.Node.Inputs[i].Name
}

func (e *execution) note(note stage.Note) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.record.Notes = append(e.record.Notes, note)
}
