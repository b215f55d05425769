package slurm

import (
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

const ten = "a: {stage: number, matrix: {x: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]}}"

func TestDivideKeepsEveryJobAndTheTarget(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seconds := rapid.SliceOf(rapid.SampledFrom([]float64{0, 0.5, 3, 20, 100})).Draw(t, "seconds")
		cpus, most := rapid.IntRange(1, 4).Draw(t, "cpus"), rapid.IntRange(1, 5).Draw(t, "most")
		packs := divide(seconds, 30, cpus, most)
		all, unknown := slices.Sorted(slices.Values(slices.Concat(packs...))), 0
		if len(all) != len(seconds) || len(slices.Compact(all)) != len(seconds) {
			t.Fatalf("%v loses or repeats a job", packs)
		}
		for _, pack := range packs {
			load := 0.0
			for _, i := range pack {
				load += seconds[i]
			}
			if load == 0 {
				unknown++
			}
			if len(pack) == 0 || unknown > most || (len(pack) > cpus && load > 30*float64(cpus)) {
				t.Fatalf("%v has a pack too many or too long", packs)
			}
		}
	})
	if packs := divide(slices.Repeat([]float64{1}, 100), 30, 2, 1000); len(packs) != 2 {
		t.Errorf("100 s on two CPUs gave %d packs of 30 s", len(packs))
	}
}

func TestArrayLimits(t *testing.T) {
	for config, arrays := range map[string]int{
		"MaxArraySize = 1001": 1, "MaxArraySize    = 5": 2, "MaxArraySize = 0": 10, "MaxArraySize = 99\nSchedulerParameters = a,max_array_tasks=3": 4,
	} {
		f := newFake(t)
		f.config = config
		if f.run(ten, "10 computed"); len(f.submitted) != arrays {
			t.Errorf("%s: %d arrays, want %d", config, len(f.submitted), arrays)
		}
	}
}

func TestQueueLimits(t *testing.T) {
	f := newFake(t)
	f.options.MaxJobs = 3
	if f.run(ten+", b: {stage: number, matrix: {x: [10, 11, 12]}}", "13 computed"); f.mostSeen != 3 {
		t.Errorf("%d jobs were queued at once", f.mostSeen)
	}
	f = newFake(t)
	f.limit = 3
	f.run(ten, "10 computed", "the cluster limits your jobs")
}

func TestSmallNodesStayLocal(t *testing.T) {
	f := newFake(t)
	f.allowance = time.Hour
	if f.run(ten, "10 computed"); len(f.submitted) > 0 {
		t.Error("a small node was sent")
	}
	f.allowance = time.Millisecond
	f.run("a: {stage: number, with: {long: true}, matrix: {x: [1, 2, 3]}}, b: {stage: number, with: {long: true}, resources: {local: true}}",
		"4 computed", "e/a: 3 tasks sent to Slurm as 3 jobs")
	if len(f.submitted) != 1 {
		t.Error("a local node was sent")
	}
}

func TestNodeResourcesComeFirst(t *testing.T) {
	f := newFake(t)
	f.options.Partition, f.options.Account = "all", "lab"
	f.header = "resources: {account: other, memory: 100MB, cpus: 2}"
	f.run(`a: {stage: number, resources: {partition: "--wrap=x y", time: "1-0:00:30", cpus: 3}}`, "1 computed")
	for _, want := range []string{"--partition=--wrap=x y", "--account=lab", "--time=1441", "--mem=100M", "--cpus-per-task=3"} {
		if !slices.Contains(f.submitted[0], want) {
			t.Errorf("%s is not in %q", want, f.submitted[0])
		}
	}
}

func TestEqualNodesAreSubmittedOnce(t *testing.T) {
	f := newFake(t)
	if f.run(ten+", b"+ten[1:], ""); len(f.jobs) != 10 {
		t.Errorf("%d jobs", len(f.jobs))
	}
}

func TestOutagesPass(t *testing.T) {
	f, calls := newFake(t), map[string]int{}
	f.fault = func(program string) error {
		switch calls[program]++; {
		case program == "sbatch" && calls[program] == 1:
			return errors.New("Socket timed out on send/recv operation")
		case calls[program]%3 == 1:
			return errors.New("Unable to contact slurm controller")
		}
		return nil
	}
	if f.run(ten, "10 computed", "trying again"); len(f.jobs) != 10 {
		t.Errorf("%d jobs: the array that was queued despite the error was submitted again", len(f.jobs))
	}
}

func TestNothingWaitsForEver(t *testing.T) {
	const failed = "0 computed, 0 cached, 0 skipped, 10 failed"
	f := newFake(t)
	f.options.Wait, f.fault = 20*time.Millisecond, func(string) error { return errors.New("Unable to contact slurm controller") }
	f.run(ten, failed, "gave up after 20ms: Unable to contact")

	f = newFake(t)
	f.options.Wait, f.fate = 20*time.Millisecond, func(*fakeJob) bool { return true }
	if f.run(ten, failed, "did not run for 20ms (Priority)"); len(f.pending()) > 0 {
		t.Error("jobs were left in the queue")
	}

	for end, want := range map[status]string{
		{state: "TIMEOUT"}: "raise --slurm-time", {state: "COMPLETED"}: "not in the cache", {state: "COMPLETING"}: "wrote no log",
		{state: "PENDING", reason: "launch failed requeued held"}:                 "could not start",
		{state: "PENDING", reason: "launch failure limit exceeded requeued held"}: "could not start",
	} {
		f = newFake(t)
		f.fate = func(j *fakeJob) bool { j.state, j.reason = end.state, end.reason; return true }
		if f.run(ten, failed, "lost 3 times", want); len(f.jobs) != 30 || len(f.pending()) > 0 {
			t.Errorf("%v: %d jobs, of which %d are left", end, len(f.jobs), len(f.pending()))
		}
	}
}

func TestDamagedInputIsMendedHere(t *testing.T) {
	f := newFake(t)
	outcome := f.run("a: {stage: number}", "1 computed")
	if err := os.Remove(f.cache.ObjectPath(outcome.Nodes[0].Out[0].Parts[0].Hash)); err != nil {
		t.Fatal(err)
	}
	f.run("a: {stage: number}, b: {stage: number, in: a, with: {x: 1}}", "2 computed", "computing it again")
}

func TestAJobThatCanNeverStartIsCancelledAsTheLastWork(t *testing.T) {
	for _, reason := range []string{
		"PartitionTimeLimit",
		"QOSMaxCpuPerNode",
		"AssocMaxMemPerNode",
		"Job's QOS not permitted to use this partition (long allows high not normal)",
		"Job's account not permitted to use this partition (long denies lab including lab)",
	} {
		f := newFake(t)
		f.options.Wait = 2 * time.Second
		f.cancelTakes = 20 * time.Millisecond
		f.fate = func(j *fakeJob) bool {
			j.reason = reason
			return true
		}
		f.run("a: {stage: number}", "0 computed, 0 cached, 0 skipped, 1 failed", "can never start ("+reason+")")
		if len(f.pending()) > 0 {
			t.Errorf("%s: the job was left in the queue:\n%s", reason, f.said)
		}
	}
}

func TestReasonsThatMayPassAreWaitedOut(t *testing.T) {
	for _, reason := range []string{"PartitionNodeLimit", "QOSMaxNodePerUserLimit", "AssocGrpNodeLimit"} {
		f := newFake(t)
		looks := 0
		f.fate = func(j *fakeJob) bool {
			j.reason = reason
			looks++
			return looks < 5
		}
		f.run("a: {stage: number}", "1 computed")
	}
}

func TestPassingErrorsOfSbatchAreTriedAgain(t *testing.T) {
	for _, message := range []string{
		"Slurm backup controller in standby mode",
		"Unexpected missing socket error",
		"Message receive failure",
		"Rate limit exceeded, please retry later",
	} {
		f := newFake(t)
		refused := false
		f.fault = func(program string) error {
			if program != "sbatch" || refused {
				return nil
			}
			refused = true
			return errors.New("sbatch: error: Batch job submission failed: " + message)
		}
		f.run("a: {stage: number}", "1 computed", message+"; trying again")
	}
}
