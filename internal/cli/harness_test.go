package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// asCommand makes the test binary act as tickpaper, for tests that need a process.
const asCommand = "TICKPAPER_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		os.Exit(Main(os.Args[1:], nil))
	}
	os.Exit(m.Run())
}

// hooks lets a test act while a probe runs.
var hooks sync.Map // name -> func(*stage.Task) error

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
	if hook, ok := hooks.Load(p.Hook); ok {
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
		Run: func(t *stage.Task, _ struct{}) error {
			var text bytes.Buffer
			err := writeCSV(&text, t.Input("in"))
			writeMarks(&text, t.Marks())
			t.Emit(stage.FilesPort, stage.Files(stage.File{Extension: "csv", Content: text.Bytes()}))
			return err
		},
	})
}

// project is the working directory of a test.
type project struct {
	*testing.T
	ctx   context.Context
	trees map[string]fs.FS
}

func newProject(t *testing.T, spec string) *project {
	t.Chdir(t.TempDir())
	p := &project{T: t, ctx: t.Context()}
	p.write("e.yaml", spec)
	return p
}

func (p *project) write(name, content string) {
	p.Helper()
	p.must(errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(content), 0o666)))
}

func (p *project) read(name string) string {
	p.Helper()
	content, err := os.ReadFile(name)
	p.must(err)
	return string(content)
}

func (p *project) edit(name, old, replacement string) {
	p.Helper()
	p.contains(p.read(name), old)
	p.write(name, strings.Replace(p.read(name), old, replacement, 1))
}

func (p *project) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p *project) contains(text string, wanted ...string) {
	p.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			p.Fatalf("%q is not in:\n%s", want, text)
		}
	}
}

// call runs a command line, checks its exit code, and returns its standard error and then its output.
func (p *project) call(exit int, line string) string {
	p.Helper()
	var out, errOut bytes.Buffer
	if code := execute(p.ctx, strings.Fields(line), p.trees, &out, &errOut); code != exit {
		p.Fatalf("tickpaper %s: exit %d, want %d\n%s%s", line, code, exit, &errOut, &out)
	}
	return errOut.String() + out.String()
}

// run runs e.yaml, and checks how many tasks it computed.
func (p *project) run(computed int, flags ...string) string {
	p.Helper()
	text := p.call(0, "run e.yaml "+strings.Join(flags, " "))
	p.contains(text, fmt.Sprintf("done: %d computed", computed))
	return text
}

// files returns all that is under a folder.
func (p *project) files(dir string) map[string]string {
	found := map[string]string{}
	p.must(fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			found[name] = p.read(filepath.Join(dir, name))
		}
		return err
	}))
	return found
}

func (p *project) same(dir, other string) {
	p.Helper()
	a, b := p.files(dir), p.files(other)
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b))) {
		if a[name] != b[name] && !strings.HasSuffix(name, ".written") {
			p.Fatalf("%s differs:\n--- %s\n%s\n--- %s\n%s", name, dir, a[name], other, b[name])
		}
	}
	if !maps.Equal(a, b) || len(a) == 0 {
		p.Fatalf("%s and %s differ, or are empty", dir, other)
	}
}

func (p *project) hook(name string, act func(*stage.Task) error) {
	hooks.Store(name, act)
	p.Cleanup(func() { hooks.Delete(name) })
}
