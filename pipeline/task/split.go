package task

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Steps is what a task that is done in steps gets from the scheduler.
type Steps struct {
	// Inputs holds the parts on each port.
	Inputs [][]Part
	Run    func([]StepCall) ([]*Record, error)
	Load   func([]Part) (*table.Table, error)
}

// smallInputs is how many bytes of ordinary parts a task may load and still be done in steps.
const smallInputs = 16 << 20

// Divisible reports whether a task is offered to its stage's Split: it reads files or
// what steps made, its other inputs are small, and its rows are of one value of each axis.
func Divisible(cell *plan.Cell, labels plan.Labels, axes Axes, inputs [][]Part) bool {
	if cell.Bound.Split == nil {
		return false
	}
	for _, axis := range axes.Columns {
		if _, grouped := labels.Get(axis); !grouped {
			return false
		}
	}
	var others int64
	for _, parts := range inputs {
		if outlined(parts) {
			continue
		}
		for _, part := range parts {
			others += part.Bytes
		}
	}
	return len(inputs) == 0 || (others <= smallInputs && slices.ContainsFunc(inputs, outlined))
}

// outlined reports whether steps made all the parts, with the same columns. Stacking others may need a notice.
func outlined(parts []Part) bool {
	differs := func(part Part) bool { return part.Outline == nil || part.Outline.Layout != parts[0].Outline.Layout }
	return len(parts) > 0 && !slices.ContainsFunc(parts, differs)
}

// splitting is the state of a task that is done in steps.
type splitting struct {
	*execution
	// known holds the parts that the stage has been shown, by their IDs, and axes those of their rows.
	known []Part
	axes  []Axes
	parts map[string][]stage.Part
}

// split loads the small inputs, and puts a witness in the place of each of the others.
func (e *execution) split() (*splitting, error) {
	s := &splitting{execution: e, parts: map[string][]stage.Part{}}
	e.Inputs = make([]*table.Table, len(e.Steps.Inputs))
	for i, parts := range e.Steps.Inputs {
		if !outlined(parts) {
			input, err := e.Steps.Load(parts)
			if err != nil {
				return nil, err
			}
			e.Inputs[i] = input
			continue
		}
		witnesses := make([]*table.Table, len(parts))
		for k, part := range parts {
			witnesses[k] = part.witness()
		}
		e.Inputs[i] = table.Concat(witnesses...)
		s.parts[e.Node.Inputs[i].Name] = s.show(parts, Axes{})
	}
	return s, nil
}

func (s *splitting) host() stage.SplitHost {
	load := func(parts []stage.Part) (*table.Table, error) { return s.Steps.Load(s.resolve(parts)) }
	return stage.SplitHost{Parts: s.parts, Run: s.runSteps, Load: load, Pass: s.pass}
}

// show describes parts to the stage.
func (s *splitting) show(parts []Part, axes Axes) []stage.Part {
	shown := make([]stage.Part, len(parts))
	for i, part := range parts {
		shown[i] = stage.Part{
			Rows: part.Rows, Columns: part.Columns, Constant: part.Constant.Plain(),
			Layout: part.Outline.Layout, Ranges: part.Outline.Ranges, ID: len(s.known),
		}
		s.known = append(s.known, part)
		s.axes = append(s.axes, axes)
	}
	return shown
}

// resolve undoes show, but leaves out the notices: they are the task's, and in no step's key.
func (s *splitting) resolve(shown []stage.Part) []Part {
	var parts []Part
	for _, one := range shown {
		part := s.known[one.ID]
		part.Notices = nil
		parts = append(parts, part)
	}
	return parts
}

func (s *splitting) runSteps(steps []stage.Step) ([]stage.StepResult, error) {
	calls := make([]StepCall, len(steps))
	for i, step := range steps {
		call, err := s.callOf(step)
		if err != nil {
			return nil, err
		}
		calls[i] = call
	}
	records, err := s.Steps.Run(calls)
	if err != nil {
		return nil, err
	}
	results := make([]stage.StepResult, len(records))
	for i, record := range records {
		results[i] = s.resultOf(record)
	}
	return results, nil
}

func (s *splitting) callOf(step stage.Step) (StepCall, error) {
	call := StepCall{Step: Step{Name: step.Name, Setting: step.Setting, Window: step.Window, Files: step.Files}}
	for _, input := range s.Node.Inputs {
		packed, err := pack(step.Tables[input.Name])
		if err != nil {
			return call, err
		}
		call.Tables = append(call.Tables, packed)
		call.Inputs = append(call.Inputs, s.resolve(step.Parts[input.Name]))
	}
	// A stage without inputs may give a step what earlier ones made, under its outputs' names.
	for i := 0; len(s.Node.Inputs) == 0 && i < len(s.Node.Outputs); i++ {
		call.Inputs = append(call.Inputs, s.resolve(step.Parts[s.Node.Outputs[i]]))
	}
	return call, nil
}

func (s *splitting) resultOf(record *Record) stage.StepResult {
	result := stage.StepResult{
		Outputs: map[string][]stage.Part{}, Omitted: map[string]string{},
		Skip: record.Skip, Lacking: record.Lacking, Notes: record.Notes,
	}
	for _, made := range record.Outputs {
		if len(made.Parts) == 0 {
			result.Omitted[made.Port] = made.Omitted
		} else {
			result.Outputs[made.Port] = s.show(made.Parts, made.Axes)
		}
	}
	return result
}

func (s *splitting) pass(port string, shown []stage.Part) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for i, part := range s.resolve(shown) {
		s.held = append(s.held, heldTable{port: s.port(port), rows: part.witness(), passed: &part, axes: s.axes[shown[i].ID]})
	}
}

// witness stands for a part where notices are matched to rows: it has the part's
// marks, and one row of its constant columns.
func (p Part) witness() *table.Table {
	var columns []*table.Column
	for _, label := range p.Constant {
		columns = append(columns, columnOf(label))
	}
	if p.Rows == 0 {
		columns = nil
		for _, name := range p.Columns {
			columns = append(columns, table.StringColumn(name, nil))
		}
	}
	return table.Of(columns...).Marked(table.Marks{Simulated: p.Outline.Simulated, Notices: p.Notices})
}
