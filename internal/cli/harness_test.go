package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/probe"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// asCommand makes the test binary act as tickpaper, for tests that need a process.
const asCommand = "TICKPAPER_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		os.Exit(Main(os.Args[1:], nil))
	}
	os.Exit(m.Run())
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
	probe.Hooks.Store(name, act)
	p.Cleanup(func() { probe.Hooks.Delete(name) })
}
