package stage

import (
	"context"
	"fmt"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Host is what the runner lends to a task. Stages use it through Task.
type Host struct {
	Context  context.Context
	Name     string
	Labels   table.Labels
	Seed     *[32]byte // nil unless the stage is Random
	Inputs   map[string]*table.Table
	Marks    table.Marks
	Axes     []string // the inputs' columns that hold matrix axes
	Emit     func(port string, t *table.Table)
	Omit     func(port, reason string)
	Warn     func(text string)
	Restate  func(notices []table.Notice) // may be nil
	Log      func(text string)
	TempDir  func() (string, error)
	StoreDir func() (string, error)
	Memory   int64     // the budget in bytes, for CheckSize; 0 means 4 GB
	Step     *StepHost // nil outside a step
	// Blocks, if set, computes the blocks of the stage's Division.
	Blocks func([]Block) ([][]*table.Table, error)
}

// Task is one run of a stage: one group of rows and one cell of the matrix.
type Task struct{ host Host }

// NewTask is for runners.
func NewTask(host Host) *Task { return &Task{host} }

// Context ends when the run is interrupted. Long loops should check it.
func (t *Task) Context() context.Context { return t.host.Context }

// Name returns "experiment-node" to a publishing stage, and "" to any other.
func (t *Task) Name() string { return t.host.Name }

// Labels returns the task's by and matrix values. The runner adds each to the
// outputs as a leading column, unless an output has that column already.
func (t *Task) Labels() table.Labels { return t.host.Labels }

// Seed returns the seed of the task's random stream.
func (t *Task) Seed() [32]byte {
	if t.host.Seed == nil {
		panic("the stage draws random numbers but is not declared Random")
	}
	return *t.host.Seed
}

// Input returns the table on a port, or nil if the port is optional and has none.
func (t *Task) Input(port string) *table.Table { return t.host.Inputs[port] }

// Marks returns the merged marks of all inputs. The runner copies them to the outputs.
func (t *Task) Marks() table.Marks { return t.host.Marks }

// Emit adds a table to an output. A large output can be emitted in parts, which
// go to the cache as they come; one part a symbol lets "by: [symbol]" load one at
// a time. If storing fails, the context ends and the task fails.
func (t *Task) Emit(port string, rows *table.Table) { t.host.Emit(port, rows) }

// Omit says why an output is not made. Nodes that need it are skipped with that reason.
func (t *Task) Omit(port, format string, args ...any) {
	t.host.Omit(port, fmt.Sprintf(format, args...))
}

// Warn attaches a notice to the task's outputs. It follows the rows into every
// table and figure made from them. Leave out the labels: the runner adds them.
// In a Monte Carlo body equal texts are counted, so keep numbers out of them.
func (t *Task) Warn(format string, args ...any) { t.host.Warn(fmt.Sprintf(format, args...)) }

// Restate gives the outputs these notices in place of the inputs' own. A stage that renames or
// rewrites a column calls it before Emit, so that notices labelled with that column keep their rows.
func (t *Task) Restate(notices []table.Notice) {
	if t.host.Restate != nil {
		t.host.Restate(notices)
	}
}

// Log tells the person at the terminal something. It does not enter the outputs.
func (t *Task) Log(format string, args ...any) { t.host.Log(fmt.Sprintf(format, args...)) }

// TempDir returns a folder of the task's own, removed when it ends.
func (t *Task) TempDir() (string, error) { return t.host.TempDir() }

// StoreDir returns a folder in the cache that outlives the task, for downloads.
// Tasks share it, so name files by their hash and write them atomically.
func (t *Task) StoreDir() (string, error) { return t.host.StoreDir() }
