//go:build linux

package cli

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

const busy = `
params: {add: 1, store: true}
nodes:
  mc:
    stage: montecarlo
    store: "${store}"
    with: {reps: 40, block: 2}
    body: {sim: {stage: probe.draw, with: {n: 50}}, est: {stage: probe, in: sim, with: {add: "${add}"}}}
  each:  {stage: probe, in: mc, by: rep, store: "${store}", with: {add: 1}}
  table: {stage: probe.publish, in: each, by: rep}
`

func (p *project) process(line string) *exec.Cmd {
	self, err := os.Executable()
	p.must(err)
	command := exec.Command(self, strings.Fields(line)...)
	command.Env = append(os.Environ(), asCommand+"=1")
	return command
}

// TestKilledRunsResume kills runs at random moments, with other results in the folder to replace.
func TestKilledRunsResume(t *testing.T) {
	t.Run("stored", func(t *testing.T) { killRuns(t, newProject(t, busy)) })
	t.Run("not stored", func(t *testing.T) {
		killRuns(t, newProject(t, strings.Replace(busy, "store: true", "store: false", 1)))
	})
	t.Run("days", func(t *testing.T) {
		p, files := newDailyProject(t)
		p.edit("e.yaml", "minutes: 5", "add: 5")
		p.edit("e.yaml", "${minutes}", "${add}")
		p.edit("e.yaml", `in: ticks, store: "${store}"`, "in: ticks, store: false")
		p.writeDays(files, 6, 7)
		killRuns(t, p)
	})
}

func killRuns(t *testing.T, p *project) {
	began := time.Now()
	p.must(p.process("run e.yaml --cache cold-cache --results cold").Run())
	whole, random := time.Since(began), rand.New(rand.NewPCG(1, 2))
	for killed := 0; killed < effort(3, 100); {
		p.call(0, "run e.yaml --set add=2 --cache other")
		p.must(os.RemoveAll(".tickpaper"))
		victim := p.process("run e.yaml")
		p.must(victim.Start())
		time.Sleep(time.Duration(random.Float64() * float64(whole)))
		_ = victim.Process.Kill() // it may have ended
		if victim.Wait() == nil {
			whole -= whole / 10
			continue
		}
		killed++
		if text := p.call(0, "run e.yaml"); strings.Contains(text, "warning") {
			t.Fatalf("after kill %d:\n%s", killed, text)
		}
		p.same("results/quick", "cold")
		p.call(0, "verify")
	}
}

func TestTwoRunsShareACache(t *testing.T) {
	p := newProject(t, busy)
	p.call(0, "run e.yaml --cache cold-cache --results cold")
	other := p.process("run e.yaml")
	p.must(other.Start())
	p.call(0, "run e.yaml")
	p.must(other.Wait())
	p.same("results/quick", "cold")
}

// TestAFullDisk fills a small file system of its own, and so needs the right to mount one.
func TestAFullDisk(t *testing.T) {
	p := newProject(t, busy)
	p.call(0, "run e.yaml --cache cold-cache --results cold")
	disk, err := filepath.Abs("disk")
	p.must(err)
	p.must(os.Mkdir(disk, 0o777))
	for _, kilobytes := range []int{4, 100, 400, 800, 1000} {
		if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, fmt.Sprintf("size=%dk", kilobytes)); err != nil {
			t.Skipf("cannot mount a small file system: %v", err)
		}
		func() {
			defer func() { p.must(syscall.Unmount(disk, syscall.MNT_DETACH)) }()
			const line = "run e.yaml --cache disk/cache --results disk/results"
			p.contains(p.call(1, line), "no space left on device")
			p.must(syscall.Mount("tmpfs", disk, "tmpfs", syscall.MS_REMOUNT, "size=50m"))
			p.call(0, line)
			p.same("disk/results", "cold")
		}()
	}
}

// TestWritesThatFail needs no rights: a limit on file size cuts writes short as a full disk does.
func TestWritesThatFail(t *testing.T) {
	p := newProject(t, busy)
	p.call(0, "run e.yaml --cache cold-cache --results cold")
	for _, blocks := range []string{"1", "4", "8"} {
		p.must(os.RemoveAll(".tickpaper"))
		run := p.process("run e.yaml")
		limited := exec.Command("sh", append([]string{"-c", `ulimit -f "$0" && exec "$@"`, blocks}, run.Args...)...)
		limited.Env = run.Env
		text, _ := limited.CombinedOutput()
		p.contains(string(text), "file too large")
		p.call(0, "run e.yaml")
		p.same("results/quick", "cold")
	}
}
