// Package probe registers small stages with which tests drive the runner. The command does not link it.
package probe

import (
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Hooks lets a test act while a probe runs.
var Hooks sync.Map // name -> func(*stage.Task) error

type probeParams struct {
	// Add is added to x, which is then taken modulo Mod, so that unlike inputs can give like outputs.
	Add int `yaml:"add"`
	Mod int `yaml:"mod" min:"1"`
	// File is read, and its length added.
	File stage.Path `yaml:"file"`
	Hook string     `yaml:"hook"`
	// Act is done if the task's labels contain When.
	Act  string `yaml:"act" enum:"fail,skip,warn,panic"`
	When string `yaml:"when"`
}

func probe(t *stage.Task, p probeParams) error {
	if hook, ok := Hooks.Load(p.Hook); ok {
		if err := hook.(func(*stage.Task) error)(t); err != nil {
			return err
		}
	}
	if p.File != "" {
		content, err := os.ReadFile(string(p.File))
		if err != nil {
			return err
		}
		p.Add += len(content)
	}
	switch concerned := strings.Contains(t.Labels().String(), p.When); {
	case concerned && p.Act == "fail":
		return errors.New("told to fail")
	case concerned && p.Act == "skip":
		return stage.Skip("told to skip")
	case concerned && p.Act == "panic":
		panic("told to panic")
	case concerned && p.Act == "warn":
		t.Warn("the fit did not converge")
	}
	in := t.Input("in")
	if in == nil {
		in = table.Of(table.IntColumn("x", []int64{0}))
	}
	x, err := in.Ints("x")
	x = slices.Clone(x)
	for i := range x {
		x[i] = (x[i] + int64(p.Add)) % int64(p.Mod)
	}
	if err == nil {
		t.Emit("out", in.With(table.IntColumn("x", x)))
	}
	return err
}

type drawParams struct {
	N int `yaml:"n"`
	// Fail is the chance of failing.
	Fail float64 `yaml:"fail"`
}

func init() {
	out := []stage.Port{{Name: "out"}}
	stage.Register(stage.Def[probeParams]{
		Info:     stage.Info{Name: "probe", Inputs: []stage.Port{{Name: "in", Optional: true}}, Outputs: out},
		Defaults: probeParams{Mod: 1 << 30}, Run: probe,
	})
	stage.Register(stage.Def[drawParams]{
		Info:     stage.Info{Name: "probe.draw", Outputs: out, Random: true, Simulates: true},
		Defaults: drawParams{N: 3},
		Run: func(t *stage.Task, p drawParams) error {
			random := rand.New(rand.NewChaCha8(t.Seed()))
			if random.Float64() < p.Fail {
				return errors.New("bad luck")
			}
			x := make([]int64, p.N)
			for i := range x {
				x[i] = random.Int64N(1000)
			}
			t.Emit("out", table.Of(table.IntColumn("x", x)))
			return nil
		},
	})
	stage.Register(stage.Def[struct{}]{
		Info: stage.Info{Name: "probe.publish", Inputs: []stage.Port{{Name: "in"}}, Outputs: []stage.Port{{Name: stage.FilesPort}}, Publishes: true},
		Run:  publish,
	})
}

func publish(t *stage.Task, _ struct{}) error {
	in := t.Input("in")
	lines := []string{strings.Join(in.Names(), ",")}
	for row := range in.Len() {
		var fields []string
		for _, column := range in.Columns() {
			fields = append(fields, column.Text(row))
		}
		lines = append(lines, strings.Join(fields, ","))
	}
	if t.Marks().Simulated {
		lines = append(lines, "simulated")
	}
	for _, notice := range t.Marks().Notices {
		lines = append(lines, notice.String())
	}
	t.Emit(stage.FilesPort, stage.Files(stage.File{Extension: "csv", Content: []byte(strings.Join(lines, "\n") + "\n")}))
	return nil
}
