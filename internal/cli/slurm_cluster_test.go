//go:build slurm && linux

package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// studySpec is a Monte Carlo table of six blocks. Each replication passes through gate.sh.
const studySpec = `
name: study
nodes:
  truth: {stage: values, with: {columns: [name, truth], rows: [[omega, 0.1], [alpha1, 0.1], [beta1, 0.8]]}}
  NODE:
    stage: montecarlo
    with: {reps: 6, block: 2}
    matrix: {size: [300, 600]}
    resources: {memory: 500MB}
    body:
      sim:    {stage: simulate.acd, with: {n: "${size}"}}
      fit:    {stage: estimate.acd, in: sim, with: {column: duration}}
      gate:   {stage: exec, in: fit.estimates, with: {script: gate.sh, timeout: 5m}}
      errors: {stage: join, in: {left: gate, right: truth}, with: {on: [name]}}
  cells:   {stage: montecarlo.summary, in: NODE, with: {values: value, truth: truth, groups: [size, name], stats: [bias, rmse]}}
  table-1: {stage: tabulate, in: cells, with: {rows: [name, stat], columns: [size], se: mcse}}
`

// gateScript notes which worker runs it, and waits while the gate is shut.
const gateScript = `test -z "$SLURM_JOB_ID" || echo "$PPID $SLURMD_NODENAME $SLURM_JOB_ID" >> "$GATE/passed"
while test -e "$GATE/shut"; do sleep 0.2; done
cp inputs/input.csv outputs/output.csv
`

// site is a project whose runs are processes. Its folder has a name that a shell or sbatch could misread.
type site struct {
	*project
	dir, spec, node string
}

func newSite(t *testing.T, spec string) *site {
	s := &site{project: &project{T: t}, dir: filepath.Join(t.TempDir(), `a 'b' "c" $(d) %j`), spec: "e.yaml", node: filepath.Base(t.Name())}
	s.write(s.at("e.yaml"), strings.ReplaceAll(spec, "NODE", s.node))
	s.write(s.at("gate.sh"), gateScript)
	return s
}

func (s *site) at(name string) string { return filepath.Join(s.dir, name) }
func (s *site) shut()                 { s.write(s.at("shut"), "") }
func (s *site) open()                 { s.must(os.Remove(s.at("shut"))) }

// passed lists the replications begun on the cluster: the worker's process, its node and its job.
func (s *site) passed() (lines [][]string) {
	content, _ := os.ReadFile(s.at("passed"))
	for line := range strings.Lines(string(content)) {
		lines = append(lines, strings.Fields(line))
	}
	return lines
}

func (s *site) awaitWorkers(count int) [][]string {
	await(s.T, fmt.Sprint(count, " workers at the gate"), func() bool { return len(s.passed()) >= count })
	return s.passed()
}

// jobs lists the site's jobs that are in some states, in one of squeue's formats.
func (s *site) jobs(states, format string) (found []string) {
	for line := range strings.Lines(ask("squeue", "--noheader", "--array", "--states="+states, "--format=%j "+format)) {
		if name, rest, _ := strings.Cut(strings.TrimSpace(line), " "); strings.HasPrefix(name, s.node+".") {
			found = append(found, rest)
		}
	}
	return found
}

// process is a run under way.
type process struct {
	*exec.Cmd
	site  *site
	log   string
	ended chan struct{}
}

func (s *site) start(flags ...string) *process {
	program, err := os.Executable()
	s.must(err)
	log, err := os.CreateTemp(s.dir, "log")
	s.must(err)
	defer log.Close()
	p := &process{exec.Command(program, append([]string{"run", s.spec, "--allow-exec", "--results=out"}, flags...)...), s, log.Name(), make(chan struct{})}
	p.Dir, p.Stdout, p.Stderr, p.SysProcAttr = s.dir, log, log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	p.Env = append(os.Environ(), asCommand+"=1", "GATE="+s.dir)
	s.must(p.Start())
	go func() { _ = p.Wait(); close(p.ended) }()
	s.Cleanup(func() {
		if _ = p.Process.Kill(); s.Failed() {
			s.Logf("%v printed:\n%s", flags, s.read(p.log))
		}
	})
	return p
}

func (s *site) submit(flags ...string) *process {
	return s.start(append([]string{"--executor=slurm", "--slurm-poll=1s", "--slurm-local=5m"}, flags...)...)
}

func (p *process) over() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *process) says(text string) {
	p.site.Helper()
	await(p.site.T, text, func() bool { return p.over() || strings.Contains(p.site.read(p.log), text) })
	p.site.contains(p.site.read(p.log), text)
}

func (p *process) ends(exit int, wanted ...string) string {
	p.site.Helper()
	await(p.site.T, "the run to end", p.over)
	if p.ProcessState.ExitCode() != exit {
		p.site.Fatalf("%v, want exit status %d", p.ProcessState, exit)
	}
	p.site.contains(p.site.read(p.log), wanted...)
	return p.site.read(p.log)
}

// matchesLocal compares results, manifest included, with those of a local run on another cache.
func (s *site) matchesLocal(folders ...string) {
	s.Helper()
	s.start("--cache=local-cache", "--results=local").ends(0, "done: 9 computed")
	s.contains(s.read(s.at("local/study/table-1.csv")), "alpha1,rmse,0.")
	for _, folder := range append(folders, "out") {
		s.same(s.at("local"), s.at(folder))
	}
}

// ranOnce checks that no replication was begun twice.
func (s *site) ranOnce() {
	s.Helper()
	if begun := len(s.passed()); begun != 12 {
		s.Errorf("%d replications were begun on the cluster, want 12", begun)
	}
}

func (s *site) kill(pid string) {
	id, err := strconv.Atoi(pid)
	if s.must(err); id <= 1 {
		s.Fatalf("%d is no process of a job", id)
	}
	s.must(syscall.Kill(id, syscall.SIGKILL))
}

// days has each file read, and each day cleaned and measured, in a job.
func days(s *site) {
	s.write(s.at("e.yaml"), daily)
	for name, content := range dailyFiles() {
		s.write(s.at("data/"+name), content)
	}
	s.submit("--slurm-local=0s").ends(0, "done: 6 computed", "e/ticks: 4 tasks sent", "e/cleaned: 4 tasks sent", "e/rv: 3 tasks sent")
	s.start("--cache=local-cache", "--results=local").ends(0, "done: 6 computed")
	s.same(s.at("local"), s.at("out"))
}

func TestSlurm(t *testing.T) {
	c := startCluster(t)
	t.Run("group", func(t *testing.T) {
		for name, test := range map[string]func(*site){
			"same-bytes": sameBytes, "job-killed": jobKilled, "pending-cancelled": pendingCancelled, "runner-killed": runnerKilled,
			"interrupted": interrupted, "two-runs": twoRuns, "script-edited": scriptEdited, "failures": failures,
			"days": days,
		} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				test(newSite(t, studySpec))
			})
		}
	})
	t.Run("refits", func(t *testing.T) { refits(newSite(t, rollingSpec)) })
	t.Run("paper", func(t *testing.T) { paperTable(newSite(t, "")) })
	t.Run("node-stopped", func(t *testing.T) { nodeStopped(newSite(t, studySpec), c) })
}

func sameBytes(s *site) {
	s.submit("--slurm-partition=other", "--slurm-time=90s", "--slurm-memory=1GB", "--slurm-account=a b;'c'").
		ends(0, "4 tasks sent to Slurm as 4 jobs", "2 tasks sent to Slurm as 2 jobs", "done: 9 computed")
	asked := s.jobs("all", "%P|%l|%m|%a")
	if len(asked) != 6 || asked[0] != "other|2:00|500M|a b;'c'" {
		s.Errorf("the jobs asked for %q", asked)
	}
	s.ranOnce()
	s.matchesLocal()
	s.edit(s.at("e.yaml"), "memory: 500MB", "cpus: 2")
	s.submit().ends(0, "done: 0 computed")
	s.edit(s.at("e.yaml"), "reps: 6", "reps: 12") // now that blocks have been timed, they are packed
	s.submit("--slurm-pack=10m").ends(0, "6 tasks sent to Slurm as 1 job ", "done: 8 computed")
	s.submit("--slurm-local=0", "--cache=all-sent").ends(0, "table-1: 1 task sent", "done: 15 computed")
}

// refits sends the blocks of a rolling study, and after more rows only its last.
func refits(s *site) {
	s.submit("--slurm-local=0").ends(0, "steps: 3 computed, 0 cached")
	s.edit(s.at("e.yaml"), "n: 480", "n: 490")
	s.submit("--slurm-local=0").ends(0, "garch: 1 task sent", "steps: 1 computed, 2 cached")
	s.start("--cache=local-cache", "--results=local").ends(0)
	s.same(s.at("local"), s.at("out"))
}

// paperTable sends every task of one of the papers' Monte Carlo tables.
func paperTable(s *site) {
	if os.Getenv("TICKPAPER_LONG") == "" {
		s.Skip("set TICKPAPER_LONG=1")
	}
	s.spec = "bts"
	flags := []string{"--only=table-4", "--set=reps=2"}
	s.submit(append(flags, "--slurm-local=0")...).ends(0, "sent to Slurm", " 0 failed")
	s.start(append(flags, "--cache=local-cache", "--results=local")...).ends(0)
	s.same(s.at("local"), s.at("out"))
}

func jobKilled(s *site) {
	s.shut()
	run := s.submit()
	s.kill(s.awaitWorkers(1)[0][0])
	run.says("submitting 1 task again")
	s.open()
	run.ends(0, "done: 9 computed")
	s.matchesLocal()
}

func pendingCancelled(s *site) {
	run := s.submit("--slurm-partition=closed")
	run.says("2 tasks sent")
	ask("scancel", s.jobs("PENDING", "%i")[0])
	run.says("1 task sent")
	ask("scontrol", "update", "PartitionName=closed", "State=UP")
	run.ends(0, "submitting 1 task again", "done: 9 computed")
	s.ranOnce()
	s.matchesLocal()
}

func runnerKilled(s *site) {
	s.shut()
	first := s.submit()
	first.says("2 tasks sent")
	s.awaitWorkers(1)
	s.must(first.Process.Kill())
	first.ends(-1)
	second := s.submit()
	second.says("picked up 6 tasks")
	s.open()
	if log := second.ends(0, "done: 8 computed, 1 cached"); strings.Contains(log, s.node+": 1 task sent") || len(s.jobs("all", "%i")) != 6 {
		s.Error("jobs were submitted again")
	}
	s.ranOnce()
	s.matchesLocal()
}

func interrupted(s *site) {
	s.shut()
	run := s.submit()
	run.says("2 tasks sent")
	s.awaitWorkers(1)
	s.must(run.Process.Signal(os.Interrupt))
	run.ends(exitInterrupted, "cancelled 2 job arrays")
	if left := s.jobs("PENDING,RUNNING", "%i"); len(left) > 0 {
		s.Errorf("the jobs %v are left", left)
	}
	s.open()
	s.submit().ends(0)
	s.matchesLocal()
}

func twoRuns(s *site) {
	s.shut()
	runs := []*process{s.submit(), s.submit("--results=second")}
	for _, run := range runs {
		await(s.T, "both runs to wait", func() bool {
			return run.over() || strings.Contains(s.read(run.log), "picked up") || strings.Contains(s.read(run.log), "2 tasks sent")
		})
	}
	s.open()
	for _, run := range runs {
		run.ends(0, "0 skipped, 0 failed")
	}
	s.ranOnce()
	s.matchesLocal("second")
}

func scriptEdited(s *site) {
	run := s.submit("--slurm-option=--hold")
	run.says("2 tasks sent")
	s.write(s.at("gate.sh"), gateScript+"# edited\n")
	ask("scontrol", "release", strings.Join(s.jobs("PENDING", "%i"), ","))
	run.ends(1, "sees other files or code", "6 failed")
	if len(s.passed()) > 0 {
		s.Error("the edited script ran under the old key")
	}
}

func failures(s *site) {
	s.write(s.at("e.yaml"), `
nodes:
  fails:     {stage: simulate.exec, resources: {cpus: 1}, with: {shell: 'echo x >> "$GATE/fails"; echo no such model >&2; exit 3'}}
  dies:      {stage: simulate.exec, resources: {cpus: 1}, with: {shell: 'echo x >> "$GATE/dies"; kill -9 $PPID'}}
  too-wide:  {stage: probe, resources: {cpus: 64}, with: {add: 1}}
  too-long:  {stage: probe, resources: {time: 2h}, with: {add: 2}}
  misplaced: {stage: probe, resources: {partition: "x; y"}, with: {add: 3}}
  fine:      {stage: probe, resources: {cpus: 2}, with: {add: 4}}
`)
	s.submit("--slurm-retries=1").ends(1, "exit status 3", "no such model", "lost 2 times", "e/dies: started on",
		"can never start (PartitionTimeLimit)", "invalid partition specified: x; y", "done: 1 computed, 0 cached, 0 skipped, 5 failed")
	if fails, dies := s.read(s.at("fails")), s.read(s.at("dies")); fails != "x\n" || dies != "x\nx\n" {
		s.Errorf("the failing task ran %q, and the dying one %q", fails, dies)
	}
	if left := ask("squeue", "--noheader", "--format=%j"); strings.Contains(left, "too-") {
		s.Errorf("left in the queue: %s", left)
	}
}

// nodeStopped kills every process of a node, so that Slurm hears nothing of its jobs' end.
func nodeStopped(s *site, c *cluster) {
	s.shut()
	run := s.submit()
	workers, lost := s.awaitWorkers(6), 0
	s.must(c.nodes["n2"].Process.Kill())
	for _, worker := range workers {
		if worker[1] == "n2" {
			_, status, _ := strings.Cut(s.read("/proc/"+worker[0]+"/status"), "PPid:")
			step := strings.Fields(status)[0]
			s.contains(s.read("/proc/"+step+"/comm"), "slurmstepd")
			s.kill(step)
			s.kill(worker[0])
			lost++
		}
	}
	if lost == 0 {
		s.Fatal("no job ran on the second node")
	}
	s.open()
	run.ends(0, "again", "done: 9 computed")
	s.matchesLocal()
}
