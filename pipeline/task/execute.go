package task

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Stream is where random numbers come from, short of a task's own labels.
type Stream struct {
	Seed int64
	// Within and Cell are the stream label and matrix cell of the Monte Carlo node, if any.
	Within string
	Cell   plan.Labels
	Rep    int
}

// For returns the seed of a task, or nil if its stage draws nothing.
func (s Stream) For(n *plan.Node, labels plan.Labels) *[32]byte {
	if !n.Stage.Random {
		return nil
	}
	var recipe cache.Recipe
	recipe.Add(strconv.FormatInt(s.Seed, 10), s.Within, s.Cell.String(), n.Stream, streamLabels(n, labels).String(), strconv.Itoa(s.Rep))
	return new(sha256.Sum256(recipe))
}

// Services are what tasks get from the process that runs them.
type Services struct {
	Log      func(text string)
	TempDir  func() (string, error)
	StoreDir func() (string, error)
	// Memory is the budget in bytes against which a stage checks the size of an output.
	Memory int64
}

// Call is one task with its inputs in memory.
type Call struct {
	Services
	Node   *plan.Node
	Cell   *plan.Cell
	Labels plan.Labels // the group's, then the cell's
	Seed   *[32]byte
	Name   string
	Inputs []*table.Table // nil where absent
	Axes   Axes           // from AxesOf
	// Store, if set, takes each part out of memory.
	Store   func(Part) (Part, error)
	Repeats Repeats
	// Blocks, if set, computes the blocks of the stage's division.
	Blocks func([]stage.Block) ([][]*table.Table, error)
	// Steps, if set, has the task done in steps, and stands for Inputs. Step is set in each of them.
	Steps *Steps
	Step  *Step
}

// heldBytes is how much a task may emit before its parts go to the cache. Until
// then a warning reaches all of them, whenever it comes.
const heldBytes = 64 << 20

type execution struct {
	Call
	task   *stage.Task
	cancel context.CancelCauseFunc
	marks  table.Marks
	// restated, if not nil, stands for the notices of the inputs.
	restated *table.Marks
	mutex    sync.Mutex
	record   Record
	warned   map[string]bool
	held     []heldTable
	size     int64
	temp     string
}

type heldTable struct {
	port int
	rows *table.Table
	// passed, if set, is a step's part, with the given axes. Rows is then its witness.
	passed *Part
	axes   Axes
}

// Execute runs a stage. A skip is no error. A panic is a *stage.TransientError.
func Execute(ctx context.Context, call Call) (*Record, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	e := &execution{Call: call, cancel: cancel, marks: table.Marks{Simulated: call.Node.Stage.Simulates}}
	defer e.removeTemp()
	for _, port := range call.Node.Outputs {
		e.record.Outputs = append(e.record.Outputs, Made{Port: port})
	}
	run, err := e.prepare(ctx)
	if err == nil {
		err = e.run(run)
	}
	if ctx.Err() != nil { // whatever the stage says, it may have stopped short
		return nil, &stage.TransientError{Err: context.Cause(ctx)}
	}
	if skip, ok := errors.AsType[*stage.SkipError](err); ok {
		return &Record{Skip: skip.Reason, Lacking: e.record.Lacking}, nil
	}
	for i := range e.record.Outputs {
		if made := &e.record.Outputs[i]; len(made.Parts) > 0 {
			made.Omitted = ""
		} else if made.Omitted == "" {
			made.Omitted = call.Node.Stage.Name + " made no " + made.Port
		}
	}
	return new(e.record), err // a pointer into e would keep the inputs in memory
}

// prepare makes the stage's task, and picks the function to run on it.
func (e *execution) prepare(ctx context.Context) (run func() error, err error) {
	host := stage.Host{
		Context: ctx, Name: e.Name, Labels: e.Labels.Plain(), Seed: e.Seed, Axes: e.Axes.Columns, Inputs: map[string]*table.Table{},
		Emit: e.emit, Omit: e.omit, Warn: e.warn, Restate: e.restate, Log: e.Log, TempDir: e.tempDir, StoreDir: e.StoreDir, Memory: e.Memory, Blocks: e.Blocks,
	}
	bound := e.Cell.Bound
	run = func() error { return bound.Run(e.task) }
	var inParts map[string][]stage.Part
	switch {
	case e.Step != nil:
		if err := e.prepareStep(); err != nil {
			return nil, err
		}
		host.Step = &stage.StepHost{Setting: e.Step.Setting, Files: e.Step.Files, Note: e.note}
		run = func() error { return bound.Step(e.task) }
	case e.Steps != nil:
		s, err := e.split()
		if err != nil {
			return nil, err
		}
		inParts = s.parts
		run = func() error { return bound.Split(stage.NewSplit(e.task, s.host())) }
	}
	for i, input := range e.Inputs {
		if input == nil {
			continue
		}
		e.marks = table.Merge(e.marks, input.Marks())
		if name := e.inputName(i); inParts[name] == nil {
			host.Inputs[name] = input
		}
	}
	host.Marks = e.marks
	e.task = stage.NewTask(host)
	return run, nil
}

func (e *execution) run(stageFunction func() error) (err error) {
	defer e.recoverFault(&err)
	if needsOneSeries(e.Node) && e.Step == nil {
		e.warnOfPooling(e.task)
	}
	pooling := slices.Clone(e.record.Warnings)
	err = stageFunction()
	if err != nil && len(pooling) > 0 { // a likely cause
		return fmt.Errorf("%w (%s)", err, strings.Join(pooling, "; "))
	}
	if err != nil {
		return err
	}
	if e.Node.Stage.RunsCommands && e.Node.ByDefault {
		e.warnOfPoolingScript(e.task)
	}
	e.flush()
	return nil
}

func (e *execution) port(name string) int {
	i := slices.Index(e.Node.Outputs, name)
	if i < 0 {
		panic("the stage has no output " + name)
	}
	return i
}

func (e *execution) emit(port string, rows *table.Table) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.Store != nil && e.size > heldBytes && e.Steps == nil {
		e.flush()
	}
	e.held = append(e.held, heldTable{port: e.port(port), rows: rows})
	e.size += rows.Size()
}

func (e *execution) flush() {
	var own []table.Notice
	for _, text := range e.record.Warnings {
		own = append(own, table.Notice{Labels: e.Labels.Plain(), Text: text})
	}
	for _, held := range e.held {
		made := &e.record.Outputs[held.port]
		if held.passed != nil {
			part := *held.passed
			part.Notices = table.Merge(table.Marks{Notices: append(e.carried(held.rows), anchor(own, held.rows)...)}).Notices
			made.Parts = append(made.Parts, part)
			made.Axes = made.Axes.Union(held.axes)
			continue
		}
		rows, added := e.Repeats.Label(held.rows, e.Labels)
		marks := table.Marks{
			Simulated: e.marks.Simulated || held.rows.Marks().Simulated, // a file that is read may say so
			Notices:   append(e.carried(rows), anchor(own, rows)...),
		}
		part := Hold(rows.Marked(table.Merge(marks)), added)
		if e.Step != nil {
			part.Outline = outlineOf(part.Table)
			part.Constant = constantLabels(rows, e.Labels, added)
		}
		if e.Store != nil {
			var err error
			part, err = e.Store(part)
			if err != nil {
				e.cancel(fmt.Errorf("cannot write to the cache: %w", err))
			}
		}
		made.Parts = append(made.Parts, part)
		made.Axes = made.Axes.Union(e.axesOf(rows))
	}
	e.held, e.size = nil, 0
}

func (e *execution) restate(notices []table.Notice) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.restated = &table.Marks{Notices: notices}
}

// carried returns the inputs' notices that concern an output.
func (e *execution) carried(rows *table.Table) []table.Notice {
	if e.Step != nil {
		return nil
	}
	if e.restated != nil {
		return e.restated.About(rows).Notices
	}
	return follow(e.Inputs, rows)
}

func (e *execution) omit(port, reason string) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.record.Outputs[e.port(port)].Omitted = reason
}

func (e *execution) warn(text string) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.warned[text] {
		return
	}
	if e.warned == nil {
		e.warned = map[string]bool{}
	}
	e.warned[text] = true
	if e.Step != nil {
		e.record.Notes = append(e.record.Notes, stage.Note{Topic: stage.WarningTopic, Value: stage.Encode(text)})
		return
	}
	e.record.Warnings = append(e.record.Warnings, text)
}

func (e *execution) tempDir() (dir string, err error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.temp == "" {
		e.temp, err = e.TempDir()
	}
	return e.temp, err
}

func (e *execution) removeTemp() {
	if e.temp != "" {
		_ = os.RemoveAll(e.temp) // or else it goes with the process's folder
	}
}

// Join stacks parts that are in memory. It returns nil for none.
func Join(parts []Part) *table.Table {
	if len(parts) == 0 {
		return nil
	}
	tables := make([]*table.Table, len(parts))
	for i, part := range parts {
		tables[i] = part.Table
	}
	return table.Concat(tables...)
}
