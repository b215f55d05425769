package stage

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// ErrWhole is returned by a Split function that cannot give Run's result in steps.
// What it emitted is discarded, and Run gets the whole of the inputs.
var ErrWhole = errors.New("the task cannot be done in steps")

// Part describes rows that a step made, and that are not in memory.
type Part struct {
	Rows    int
	Columns []string
	// Layout is equal for parts whose columns have the same names, kinds and zones.
	Layout string
	// Constant lists columns known to have one value. It need not list all.
	Constant table.Labels
	// Ranges holds the least and the greatest value of each Time and Date column.
	Ranges map[string]Range
	// ID is how the runner knows the part.
	ID int
}

// Range is the values From to To, both included. From is table.MissingInt if a value is missing.
type Range struct{ From, To int64 }

// Window picks the rows whose Time or Date column lies in a range. The zero value picks all.
type Window struct {
	Column string
	Range
}

// Step is a piece of a task. It is cached under all its fields but Name, with the
// stage's code and parameters and the task's labels, and may run on another machine.
type Step struct {
	// Name, such as a date, opens the step's error.
	Name string
	// Setting is what the step must know of the whole. See Encode and Task.Setting.
	Setting json.RawMessage
	// Parts are stacked on each port, and cut to the Window.
	Parts  map[string][]Part
	Window Window
	// Tables are small inputs, for other ports.
	Tables map[string]*table.Table
	// Files are some of those that the stage declares. See Task.Files. If the stage
	// has inputs, a step that names none is cached under them all.
	Files []string
}

// StepResult is what a step made.
type StepResult struct {
	Outputs map[string][]Part
	// Omitted says why the other outputs were not made.
	Omitted map[string]string
	// Skip is set if the step made nothing.
	Skip string
	// Lacking lists the ports that the Window left without rows.
	Lacking []string
	// Notes are what the step gave to Task.Note and Task.Warn, in order.
	Notes []Note
}

// Note is a small fact that a step tells its task.
type Note struct {
	Topic string          `json:"topic"`
	Value json.RawMessage `json:"value"`
}

// WarningTopic is the topic of the note that Task.Warn makes in a step. Its value is the text.
const WarningTopic = "warning"

// Encode makes the JSON of a setting or a note. It panics on a value that has none, such as NaN.
func Encode[T any](value T) json.RawMessage {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return encoded
}

// Decode undoes Encode, and gives the zero value for no JSON. It panics if the types differ.
func Decode[T any](encoded json.RawMessage) T {
	var value T
	if len(encoded) == 0 {
		return value
	}
	if err := json.Unmarshal(encoded, &value); err != nil {
		panic(fmt.Errorf("decoding a %T: %w", value, err))
	}
	return value
}

// StepHost is what the runner lends to a step.
type StepHost struct {
	Setting json.RawMessage
	Files   []string
	Note    func(Note)
}

// InStep reports whether this is a step, which sees only some of its task's rows or files.
func (t *Task) InStep() bool { return t.host.Step != nil }

// Setting returns the step's setting, or nil outside a step.
func (t *Task) Setting() json.RawMessage {
	if !t.InStep() {
		return nil
	}
	return t.host.Step.Setting
}

// Files returns the files of a step.
func (t *Task) Files() []string { return t.host.Step.Files }

// Note passes a small fact from a step to its task.
func (t *Task) Note(topic string, value json.RawMessage) { t.host.Step.Note(Note{topic, value}) }

// SplitHost is what the runner lends to a task that is done in steps.
type SplitHost struct {
	Parts map[string][]Part
	Run   func([]Step) ([]StepResult, error)
	Load  func([]Part) (*table.Table, error)
	Pass  func(port string, parts []Part)
}

// Split is a task that is being done in steps. Its Input is nil on the ports that have Parts.
type Split struct {
	*Task
	split SplitHost
}

// NewSplit is for runners.
func NewSplit(t *Task, host SplitHost) *Split { return &Split{t, host} }

// Parts returns the parts on a port, in order. It is nil unless steps made them all, with one Layout.
func (s *Split) Parts(port string) []Part { return s.split.Parts[port] }

// Run computes the steps that the cache lacks, side by side, and returns a result for each.
func (s *Split) Run(steps []Step) ([]StepResult, error) { return s.split.Run(steps) }

// Load reads and stacks parts. It is for small ones.
func (s *Split) Load(parts ...Part) (*table.Table, error) { return s.split.Load(parts) }

// Pass adds parts that steps made to an output, without reading them.
func (s *Split) Pass(port string, parts ...Part) { s.split.Pass(port, parts) }
