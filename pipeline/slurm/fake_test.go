package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type numberParams struct {
	X int `yaml:"x"`
	// Long makes the task outlast any local allowance.
	Long bool `yaml:"long"`
}

func init() {
	stage.Register(stage.Def[numberParams]{
		Info: stage.Info{Name: "number", Inputs: []stage.Port{{Name: "in", Optional: true}}, Outputs: []stage.Port{{Name: "out"}}},
		Run: func(t *stage.Task, p numberParams) error {
			if _, limited := t.Context().Deadline(); limited && p.Long {
				<-t.Context().Done()
			}
			t.Emit("out", table.Of(table.IntColumn("y", []int64{int64(p.X)})))
			return nil
		},
	})
}

// fake stands in for the clusters that the real test cluster cannot be. Each look at its
// queue runs the first pending element, in this process.
type fake struct {
	*testing.T
	options   Options
	allowance time.Duration
	cache     *cache.Cache
	header    string // of the spec
	config    string
	limit     int // on the jobs in the queue, if not 0
	// cancelTakes is how long scancel needs to reach the controller.
	cancelTakes time.Duration
	// fault may fail a call. An sbatch that times out has queued its array all the same.
	fault func(program string) error
	// fate may end or hold an element in place of running it.
	fate func(*fakeJob) bool

	jobs      []*fakeJob
	submitted [][]string
	mostSeen  int
	mutex     sync.Mutex
	said      string
}

type fakeJob struct {
	status
	name  string
	dir   folder
	index int
}

func newFake(t *testing.T) *fake {
	c, err := cache.Open(t.Context(), filepath.Join(t.TempDir(), "cache"), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	f := &fake{T: t, options: Defaults, cache: c, fault: func(string) error { return nil }, fate: func(*fakeJob) bool { return false }}
	f.options.Poll = time.Millisecond
	return f
}

func (f *fake) Begin(string, int) func(int) { return func(int) {} }
func (f *fake) End(string, *run.Node)       {}

func (f *fake) Say(text string) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.said += text + "\n"
}

func (f *fake) runner() *run.Runner {
	return run.New(run.Options{Cache: f.cache, Sources: code.NewSources(nil), Jobs: 1, Memory: 1 << 30, Observer: f})
}

func (f *fake) pending() []*fakeJob {
	return slices.DeleteFunc(slices.Clone(f.jobs), func(j *fakeJob) bool { return j.ended() })
}

func (f *fake) call(ctx context.Context, program string, args ...string) (out string, err error) {
	if err = f.fault(program); err != nil && !strings.Contains(err.Error(), "timed out") {
		return "", err
	}
	switch program {
	case "scontrol":
		return f.config, err
	case "sbatch":
		return "7\n", errors.Join(err, f.submit(args))
	case "scancel":
		time.Sleep(f.cancelTakes)
		if ctx.Err() != nil { // the real program is killed
			return "", errors.New("scancel timed out")
		}
		for _, j := range f.pending() {
			if slices.Contains(args, j.job) || slices.Contains(args, "--name="+j.name) {
				j.state = "CANCELLED"
			}
		}
		return "", err
	}
	if pending := f.pending(); len(pending) > 0 && !f.fate(pending[0]) {
		a, err := readAssignment(pending[0].dir, pending[0].index)
		if err = errors.Join(err, a.Report(f.runner().Work(ctx, a.Setting, a.Orders))); err != nil {
			f.Error(err)
		}
		pending[0].state = "COMPLETED"
	}
	out = "3|RUNNING|another | job|None\n"
	for _, j := range f.jobs {
		out += strings.Join([]string{j.job, j.state, j.name, j.reason}, "|") + "\n"
	}
	return out, err
}

func (f *fake) submit(args []string) error {
	last, name, inArray := 0, "", false
	for _, arg := range args {
		_, notArray := fmt.Sscanf(arg, "--array=0-%d", &last)
		_, _ = fmt.Sscanf(arg, "--job-name=%s", &name)
		inArray = inArray || notArray == nil
	}
	if f.limit > 0 && len(f.pending())+last >= f.limit {
		return errors.New("sbatch: error: QOSMaxSubmitJobPerUserLimit; sbatch: error: Batch job submission failed: Job violates accounting/QOS policy")
	}
	f.submitted = append(f.submitted, args)
	for index := range last + 1 {
		job := fmt.Sprint(len(f.submitted))
		if inArray {
			job += fmt.Sprint("_", index)
		}
		f.jobs = append(f.jobs, &fakeJob{status{job, "PENDING", "Priority"}, name, folder(args[len(args)-1]), index})
	}
	f.mostSeen = max(f.mostSeen, len(f.pending()))
	return nil
}

// run runs some nodes, and checks the tally and what was said or given as a reason.
func (f *fake) run(nodes, tally string, wanted ...string) *run.Outcome {
	f.Helper()
	path := filepath.Join(f.TempDir(), "e.yaml")
	err := os.WriteFile(path, []byte(f.header+"\nnodes: {"+nodes+"}"), 0o666)
	e, loadErr := spec.Load(path, spec.DefaultProfile)
	if err := errors.Join(err, loadErr); err != nil {
		f.Fatal(err)
	}
	p, err := plan.Build(e)
	cluster, startErr := start(f.Context(), f.options, f.cache, f.Say, f.call)
	if err := errors.Join(err, startErr); err != nil {
		f.Fatal(err)
	}
	runner := f.runner()
	runner.Executor, runner.Allowance = cluster, f.allowance
	outcome := runner.Run(f.Context(), p, p.Everything())
	cluster.Close()
	for _, n := range outcome.Nodes {
		for _, t := range n.Tasks {
			f.Say(t.Reason)
		}
	}
	if f.Say("done: " + outcome.Tally().String()); !strings.HasPrefix(outcome.Tally().String(), tally) {
		f.Errorf("want %s:\n%s", tally, f.said)
	}
	for _, want := range wanted {
		if !strings.Contains(f.said, want) {
			f.Errorf("%q is not in:\n%s", want, f.said)
		}
	}
	return outcome
}
