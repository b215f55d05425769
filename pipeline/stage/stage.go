// Package stage is the contract between the runner and a stage.
//
// A stage is a pure function from parameters, input tables, declared files and a
// seed to output tables. A package registers its stages from init:
//
//	// Params of scale, which multiplies a column. This comment, and those on the
//	// fields, become the stage's reference page.
//	type params struct {
//		// Column is the column to multiply.
//		Column string `yaml:"column" required:"true"`
//		// Factor is what to multiply it by.
//		Factor float64 `yaml:"factor" above:"0"`
//	}
//
//	func init() {
//		stage.Register(stage.Def[params]{
//			Info:     stage.Info{Name: "scale", Summary: "Multiply a column.", Inputs: ..., Outputs: ...},
//			Defaults: params{Factor: 1},
//			Run:      run,
//		})
//	}
//
// # Parameters
//
// A parameter is a field with a yaml tag. It may be a bool, string, Path, integer
// or float; a slice (a single value is read as a list of one); a map with string
// keys (which has no order); a pointer (nil unless given); a struct of parameters,
// nested or embedded with `yaml:",inline"`; or a type with UnmarshalText and
// MarshalText methods. A struct that has both those methods and yaml fields may be
// written either way. Structs inside slices, maps and pointers start from their
// SetDefaults method, if they have one. A json.RawMessage takes any value.
//
// Further tags are checked before any work starts, on each element of a slice:
// required:"true", enum:"a,b,c", and the bounds min, max (inclusive), above and
// below (exclusive).
package stage

import (
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// Path is a parameter that names a file. It reaches the stage resolved against
// the spec's folder. The file's base name and bytes enter the key, not its path.
type Path string

// Port is a named input or output.
type Port struct {
	Name string
	Doc  string
	// Optional lets an input be left out or skipped; Task.Input is then nil.
	Optional bool
	// Binding makes an optional input required once a node connects it. A task is then skipped
	// if the input was, and gets a table with no rows if the input has none for its group.
	Binding bool
}

// Info describes a stage to the runner and to the reference.
type Info struct {
	Name    string
	Summary string // one sentence
	// Inputs and Outputs list the ports, the main one first.
	Inputs, Outputs []Port
	// By is the grouping of a node that gives none. Columns that the input lacks are ignored.
	// A stage that has one needs a single series, so the matrix axes above the node are added to it.
	By []string
	// Series says the same of a stage with no By.
	Series bool
	// Random stages may call Task.Seed, and rerun when the seed changes.
	Random bool
	// Simulates marks the outputs, and all that is made from them, as simulated data.
	Simulates bool
	// Publishes means that the output "files", made by Files, goes to the results folder.
	Publishes bool
	// Attached nodes also run under --only, whenever their inputs do.
	Attached bool
	// TakesData means that --data replaces the parameter "path" in a spec with no own_data.
	TakesData bool
	// RunsCommands means that the stage needs --allow-exec.
	RunsCommands bool
}

// Def defines a stage whose parameters are the struct P.
type Def[P any] struct {
	Info
	Defaults P
	// Check, if set, refuses wrong parameters before any work. See BadParam.
	Check func(P) error
	// Files, if set, lists every file that Run reads, for a Path that may be a
	// folder or a glob. Without it, they are the Path parameters that are not empty.
	Files func(P) ([]string, error)
	// Ports, if set, gives the ports of a stage whose parameters declare them.
	Ports func(P) (inputs, outputs []Port)
	// Divide, if set, gives the division that Run passes to Task.Blocks, or nil if these parameters need none.
	Divide func(P) *Division
	Run    func(*Task, P) error
	// Split, if set, gives Run's result in cached steps, or returns ErrWhole. It is tried
	// if the stage has no inputs, or if steps made them. ByDay is the usual one.
	Split func(*Split, P) error
	// Step runs one of those steps. Without it, Run does.
	Step func(*Task, P) error
	// Columns, if set, names the only columns that Run reads from a port, or returns nil
	// for all. The others of a large input are then not kept in memory.
	Columns func(p P, port string) []string
}

// Stage is a registered stage.
type Stage struct {
	Info
	// Packages are the import paths of the stage's code.
	Packages []string
	// Defaults returns a fresh, settable copy of the default parameters.
	Defaults func() reflect.Value
	// Bind checks parameters and ties them to the stage's code.
	Bind func(params reflect.Value) (Bound, error)
}

// Bound is a stage with its parameters.
type Bound struct {
	Inputs, Outputs []Port
	Run             func(*Task) error
	Files           func() ([]string, error) // nil unless the stage defines it
	Division        *Division                // likewise
	Split           func(*Split) error       // likewise
	Step            func(*Task) error
	Columns         func(port string) []string // nil unless the stage defines it
}

var registry = map[string]*Stage{}

// Register adds a stage. It panics if the name is taken.
func Register[P any](def Def[P]) {
	if registry[def.Name] != nil {
		panic(fmt.Sprintf("stage %q is registered twice", def.Name))
	}
	if def.Random && def.Split != nil {
		panic(fmt.Sprintf("stage %q draws random numbers, so its steps would not give Run's result", def.Name))
	}
	if def.Divide != nil && def.Split != nil {
		panic(fmt.Sprintf("stage %q has both Divide and Split", def.Name))
	}
	packages := []string{packageOf(runtime.FuncForPC(reflect.ValueOf(def.Run).Pointer()).Name())}
	if caller, _, _, ok := runtime.Caller(1); ok {
		packages = append(packages, packageOf(runtime.FuncForPC(caller).Name()))
	}
	if path := reflect.TypeFor[P]().PkgPath(); path != "" {
		packages = append(packages, path)
	}
	slices.Sort(packages)
	registry[def.Name] = &Stage{
		Info:     def.Info,
		Packages: slices.Compact(packages),
		Defaults: func() reflect.Value {
			params := def.Defaults
			return reflect.ValueOf(&params).Elem()
		},
		Bind: func(value reflect.Value) (Bound, error) { return def.bind(value.Interface().(P)) },
	}
}

func (def *Def[P]) bind(params P) (Bound, error) {
	bound := Bound{Inputs: def.Inputs, Outputs: def.Outputs, Run: func(t *Task) error { return def.Run(t, params) }}
	if def.Ports != nil {
		bound.Inputs, bound.Outputs = def.Ports(params)
	}
	if def.Files != nil {
		bound.Files = func() ([]string, error) { return def.Files(params) }
	}
	if def.Split != nil {
		bound.Split = func(s *Split) error { return def.Split(s, params) }
	}
	bound.Step = bound.Run
	if def.Step != nil {
		bound.Step = func(t *Task) error { return def.Step(t, params) }
	}
	if def.Columns != nil {
		bound.Columns = func(port string) []string { return def.Columns(params, port) }
	}
	if def.Divide != nil {
		bound.Division = def.Divide(params)
	}
	if def.Check != nil {
		return bound, def.Check(params)
	}
	return bound, nil
}

// packageOf cuts a function's full name, "a.b/c/d.run.func1", to "a.b/c/d".
func packageOf(function string) string {
	function, _, _ = strings.Cut(function, "[")
	slash := strings.LastIndex(function, "/") + 1
	name, _, _ := strings.Cut(function[slash:], ".")
	return function[:slash] + name
}

// Lookup returns the named stage, or nil.
func Lookup(name string) *Stage { return registry[name] }

// Names lists the registered stages in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(registry)) }
