package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func (p *project) damageAll(folder string, damage func(path string)) {
	paths, err := filepath.Glob(filepath.Join(".tickpaper", folder, "*", "*"))
	if p.must(err); len(paths) == 0 {
		p.Fatalf("nothing in %s", folder)
	}
	for _, path := range paths {
		damage(path)
	}
}

func (p *project) flipABit(path string) {
	content := []byte(p.read(path))
	content[len(content)/2] ^= 1
	p.write(path, string(content))
}

func TestDamageIsNoticedOnUseAndRecomputed(t *testing.T) {
	for _, folder := range []string{"objects", "tasks"} {
		for name, damage := range map[string]func(*project, string){
			"flipped":   (*project).flipABit,
			"truncated": func(p *project, path string) { p.must(os.Truncate(path, 0)) },
			"removed":   func(p *project, path string) { p.must(os.Remove(path)) },
		} {
			t.Run(folder+" "+name, func(t *testing.T) {
				p := newProject(t, study+"  each: {stage: probe.publish, in: mc.est, by: add}")
				p.run(7)
				p.damageAll(folder, func(path string) { damage(p, path) })
				if text := p.run(7, "--results after"); folder != "tasks" || name != "removed" {
					p.contains(text, "warning: the cache file", "is damaged or missing")
				}
				p.same("results/quick", "after")
				p.run(0)
			})
		}
	}
}

func TestVerifyFindsDamageAndARunMendsIt(t *testing.T) {
	p := newChain(t)
	p.contains(p.call(0, "verify"), "0 faults")
	p.damageAll("objects", p.flipABit)
	p.contains(p.call(1, "verify"), "is damaged")
	p.run(5)
	p.contains(p.call(0, "verify --recompute"), "5 tasks recomputed, 0 faults")
	p.contains(p.call(0, "verify --recompute --sample 2"), "2 tasks recomputed")
	p.contains(p.call(1, "verify e.yaml --set add=3"), "fit is out of date")
}

func TestRecomputeFindsAnImpureStage(t *testing.T) {
	p := newProject(t, "nodes: {moody: {stage: probe, with: {hook: mood}}}")
	p.run(1)
	p.hook("mood", func(t *stage.Task) error { t.Emit("out", table.Of()); return nil })
	p.call(0, "verify")
	p.contains(p.call(1, "verify --recompute"), "gives other bytes than the cache holds")
	p.contains(p.call(1, "verify e.yaml --recompute --cache empty"), "gives other bytes than the manifest names")
}

func TestGcKeepsWhatCurrentResultsNeed(t *testing.T) {
	p := newChain(t)
	p.run(3, "--set add=2 --results elsewhere")
	p.run(3, "--set add=3")
	p.run(3, "--set add=4")
	before := len(p.files(".tickpaper"))
	p.contains(p.call(0, "gc --dry-run"), "would remove 12 files")
	p.contains(p.call(0, "gc --max-size 1GB"), "removed 0 files")
	if len(p.files(".tickpaper")) != before {
		t.Error("files are gone")
	}
	p.contains(p.call(0, "gc --max-size 1"), "removed 12 files", "need more than --max-size")
	p.contains(p.call(0, "verify"), "0 faults")
	p.run(0, "--set add=4")
	p.run(0, "--set add=2 --results elsewhere")
	p.run(3, "--set add=3")
}

// notifier tells when something is written.
type notifier chan struct{}

func (s notifier) Write(text []byte) (int, error) {
	if strings.Contains(string(text), "waiting") {
		close(s)
	}
	return len(text), nil
}

func TestGcWaitsForARun(t *testing.T) {
	p := newProject(t, "nodes: {first: {stage: probe}, second: {stage: probe, in: first, with: {add: 1, hook: collect}}}")
	waiting, ended := make(notifier), make(chan int)
	p.hook("collect", func(*stage.Task) error {
		go func() { ended <- execute(context.Background(), []string{"gc"}, nil, io.Discard, waiting) }()
		<-waiting
		return nil
	})
	p.run(2)
	if code := <-ended; code != 0 {
		t.Errorf("gc: exit %d", code)
	}
	p.run(0)
}

func TestALaterFormatIsRefused(t *testing.T) {
	p := newChain(t)
	p.write(".tickpaper/format", "tickpaper cache 3\n")
	p.contains(p.call(2, "run e.yaml"), "from a later tickpaper")
}
