// Package stagetest runs one stage in memory, for tests and benchmarks.
package stagetest

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Call is a stage with its parameters and inputs.
type Call struct {
	Stage string
	// With is the parameters in YAML, such as "{kbar: 3}".
	With string
	// In is the table on the first port; Ports holds any others.
	In     *table.Table
	Ports  map[string]*table.Table
	Seed   int
	Labels table.Labels
	// Axes names the columns that hold matrix axes, for Task.WarnPooled.
	Axes []string
	// Memory is the budget in bytes for Task.CheckSize. Zero means 4 GB, and it is never under 64 MB.
	Memory int64
}

// Result is what a stage made.
type Result struct {
	// Out is the first output; Outputs holds all, by port.
	Out      *table.Table
	Outputs  map[string]*table.Table
	Omitted  map[string]string
	Warnings []string
	Logs     []string
}

// Run is Try for a call that must succeed.
func Run(tb testing.TB, call Call) Result {
	tb.Helper()
	result, err := Try(tb, call)
	if err != nil {
		tb.Fatalf("%s: %v", call.Stage, err)
	}
	return result
}

// Try decodes the parameters as a spec would, and runs the stage once on the whole
// of its inputs: nothing is grouped, and no label or mark is added to the outputs.
func Try(tb testing.TB, call Call) (Result, error) {
	tb.Helper()
	result := Result{Outputs: map[string]*table.Table{}, Omitted: map[string]string{}}
	s := stage.Lookup(call.Stage)
	if s == nil {
		tb.Fatalf("no stage %q is registered", call.Stage)
	}
	with, err := spec.Parse("with.yaml", []byte(call.With))
	if err != nil {
		return result, err
	}
	_, bound, err := spec.Bind(s, with, with.Pos)
	if err != nil {
		return result, err
	}
	parts := map[string][]*table.Table{}
	store := ""
	host := stage.Host{
		Context: tb.Context(),
		Labels:  call.Labels,
		Axes:    call.Axes,
		Memory:  call.Memory,
		Inputs:  map[string]*table.Table{},
		Emit:    func(port string, t *table.Table) { parts[port] = append(parts[port], t) },
		Omit:    func(port, reason string) { result.Omitted[port] = reason },
		Warn:    func(text string) { result.Warnings = append(result.Warnings, text) },
		Log:     func(text string) { result.Logs = append(result.Logs, text) },
		TempDir: func() (string, error) { return tb.TempDir(), nil },
		StoreDir: func() (string, error) {
			if store == "" {
				store = tb.TempDir()
			}
			return store, nil
		},
	}
	for i, port := range bound.Inputs {
		input := call.Ports[port.Name]
		if i == 0 && call.In != nil {
			input = call.In
		}
		if input != nil {
			host.Inputs[port.Name], host.Marks = input, table.Merge(host.Marks, input.Marks())
		}
	}
	if s.Random {
		host.Seed = new(sha256.Sum256(fmt.Append(nil, call.Seed)))
	}
	if s.Publishes {
		host.Name = "test-node"
	}
	err = bound.Run(stage.NewTask(host))
	for port, tables := range parts {
		result.Outputs[port] = table.Concat(tables...)
	}
	result.Out = result.Outputs[bound.Outputs[0].Name]
	return result, err
}
