// Package exec runs a user's script as a stage.
//
// Each task gets a fresh folder with the script, its declared files, its inputs and
// task.json. The script runs there, so it does not meet by chance a file that the key lacks.
package exec

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of exec, which runs a script in a fresh folder. There task.json gives
// params, seed and labels, and the paths of the inputs to read and the outputs to write.
// The run needs --allow-exec.
type params struct {
	// Script is the file to run.
	Script stage.Path `yaml:"script"`
	// Command is the program and its arguments, to which the script's name is added. No shell
	// reads them. The default is Rscript for .R, python3 for .py, julia for .jl, sh for .sh,
	// and otherwise the script itself. A change to a program of your own, such as ./fit, reruns the node.
	Command []string `yaml:"command"`
	// Shell is a line for sh, in place of script and command.
	Shell string `yaml:"shell"`
	// Files are the other files and folders that the script reads. They appear beside it under
	// their base names, and a change to one reruns the node.
	Files []stage.Path `yaml:"files"`
	// Params reach the script as JSON.
	Params map[string]json.RawMessage `yaml:"params"`
	// Inputs names the node's input ports.
	Inputs []string `yaml:"inputs"`
	// Outputs lists the tables that the script writes, the main one first. The default is one, named output.
	Outputs []output `yaml:"outputs"`
	// Format is that of the inputs and outputs. arrow is the IPC file format, also called Feather.
	Format string `yaml:"format" enum:"csv,arrow"`
	// Timeout is the time limit of one run of the script, such as 30s or 2h. The default is 1h.
	// Changing it reruns nothing.
	Timeout limit `yaml:"timeout"`
	// Log shows the last lines that the script printed even when it succeeds.
	Log bool `yaml:"log"`
}

type output struct {
	// Name is the output's name.
	Name string `yaml:"name" required:"true"`
	// Columns are those that the table must have, with their types. Any others are kept too.
	Columns map[string]string `yaml:"columns" enum:"number,whole,flag,text,date,time"`
	// Zone is the time zone of the table's times, such as America/New_York. The default is that of the inputs' times.
	Zone string `yaml:"zone"`
}

// limit is a duration that stays out of the key, since no result depends on it.
type limit time.Duration

const defaultLimit = limit(time.Hour)

func (limit) MarshalText() ([]byte, error) { return nil, nil }

func (l *limit) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if err != nil || parsed <= 0 {
		return errors.New("write a time such as 30s, 10m or 2h")
	}
	*l = limit(parsed)
	return nil
}

func init() {
	register(stage.Info{Name: "exec", Summary: "Run your own script on tables."}, "input")
	register(stage.Info{Name: "simulate.exec", Summary: "Run your own script to make simulated data.", Simulates: true})
}

func register(info stage.Info, inputs ...string) {
	defaults := params{Inputs: inputs, Outputs: []output{{Name: "output"}}, Format: "csv", Timeout: defaultLimit}
	info.Random, info.RunsCommands = true, true
	info.Inputs, info.Outputs = defaults.ports()
	stage.Register(stage.Def[params]{Info: info, Defaults: defaults, Check: params.check, Files: params.paths, Ports: params.ports, Run: run})
}

func (p params) ports() (inputs, outputs []stage.Port) {
	for _, name := range p.Inputs {
		inputs = append(inputs, stage.Port{Name: name, Doc: "A table for the script. The parameter inputs names others."})
	}
	for _, o := range p.Outputs {
		outputs = append(outputs, stage.Port{Name: o.Name, Doc: "A table from the script. The parameter outputs names others."})
	}
	return inputs, outputs
}

func (p params) check() error {
	switch {
	case p.Shell != "" && (p.Script != "" || len(p.Command) > 0):
		return stage.BadParam("shell", "it stands in place of script and command; list a script that it calls under files")
	case p.Shell == "" && p.Script == "" && len(p.Command) == 0:
		return errors.New("give a script, a command or a shell line")
	case len(p.Command) > 0 && p.Command[0] == "":
		return stage.BadParam("command", "the program's name is empty")
	case slices.Contains(p.Files, ""):
		return stage.BadParam("files", "a name is empty")
	case len(p.Outputs) == 0:
		return stage.BadParam("outputs", "list at least one")
	}
	for _, o := range p.Outputs {
		if _, err := market.LoadZone(o.Zone); err != nil {
			return stage.BadParam("outputs", "%v", err)
		}
	}
	inputs, outputs := p.ports()
	if err := checkPorts("inputs", inputs); err != nil {
		return err
	}
	return checkPorts("outputs", outputs)
}

func fitForPort(name string) bool {
	unfit := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) && r != '_' && r != '-' }
	return name != "" && name[0] != '-' && utf8.RuneCountInString(name) <= 50 && !strings.ContainsFunc(name, unfit)
}

// checkPorts admits only names that are fit for a file and for NODE.OUTPUT.
func checkPorts(key string, ports []stage.Port) error {
	for i, port := range ports {
		if !fitForPort(port.Name) {
			return stage.BadParam(key, "%q cannot name a port; use up to 50 letters, digits, - and _", port.Name)
		}
		if slices.ContainsFunc(ports[:i], func(other stage.Port) bool { return strings.EqualFold(other.Name, port.Name) }) {
			return stage.BadParam(key, "%q is there twice", port.Name)
		}
	}
	return nil
}

var interpreters = map[string][]string{".r": {"Rscript"}, ".py": {"python3"}, ".jl": {"julia"}, ".sh": {"sh"}}

// interpreter is what stands before the script's name, if anything.
func (p params) interpreter() []string {
	switch {
	case p.Shell != "":
		return []string{"sh", "-c", p.Shell}
	case len(p.Command) > 0:
		return p.Command
	}
	return interpreters[strings.ToLower(filepath.Ext(string(p.Script)))]
}

// title names the script in messages.
func (p params) title() string {
	switch {
	case p.Script != "":
		return filepath.Base(string(p.Script))
	case p.Shell != "":
		return "the shell line"
	}
	return p.Command[0]
}

func run(t *stage.Task, p params) error {
	dir, err := t.TempDir()
	if err == nil {
		err = furnish(dir, t, p)
	}
	if err != nil {
		return &stage.TransientError{Err: err}
	}
	printed, err := launch(t.Context(), dir, p)
	if err == nil {
		err = collect(dir, t, p)
	}
	if _, skipped := errors.AsType[*stage.SkipError](err); err != nil && !skipped {
		return explain(err, printed, dir, p)
	}
	if p.Log && printed != "" {
		t.Log("%s printed:\n%s", p.title(), indent(printed))
	}
	return err
}
