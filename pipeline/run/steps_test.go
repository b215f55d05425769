package run

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type fileDaysParams struct {
	Files []stage.Path `yaml:"files"`
}

// probe.file_days makes a day of rows from each file.
func init() {
	stage.Register(stage.Def[fileDaysParams]{
		Info: stage.Info{Name: "probe.file_days", Outputs: []stage.Port{{Name: "trades"}}},
		Split: func(s *stage.Split, p fileDaysParams) error {
			var steps []stage.Step
			for day, file := range p.Files {
				steps = append(steps, stage.Step{Setting: stage.Encode(day), Files: []string{string(file)}})
			}
			results, err := s.Run(steps)
			if err != nil {
				return err
			}
			return s.PassAll(results)
		},
		Run: func(t *stage.Task, _ fileDaysParams) error {
			dates := slices.Repeat([]int64{stage.Decode[int64](t.Setting())}, stage.StepRows)
			t.Emit("trades", table.Of(table.DateColumn("date", dates)))
			return nil
		},
	})
}

func (f *fixture) fileDays(count int, stored bool) string {
	var files []string
	for day := range count {
		files = append(files, fmt.Sprint("day", day))
		f.must(os.WriteFile(filepath.Join(f.dir, files[day]), nil, 0o666))
	}
	return fmt.Sprintf(`
  days: {stage: probe.file_days, store: %v, with: {files: %s}}
  firsts: {stage: probe.first_trade, in: days}`, stored, stage.Encode(files))
}

func (f *fixture) hasDays(o *Outcome, count int) {
	f.Helper()
	firsts, err := o.Runner().Load(f.Context(), o.Nodes[1].Out[0].Parts)
	f.must(err)
	for row, date := range firsts.Find("date").Ints() {
		if date != int64(row) || firsts.Len() != count {
			f.Fatalf("the days are %v", firsts.Find("date").Ints())
		}
	}
}

// orders is an Executor whose worker gets its jobs as JSON, as on a cluster.
type orders struct {
	*fixture
	steps atomic.Int64
}

func (e *orders) Compute(r Request) {
	var sent []Order
	for _, job := range r.Jobs {
		order := stage.Decode[Order](stage.Encode(job.Order()))
		if order.Step != nil {
			e.steps.Add(1)
		}
		sent = append(sent, order)
	}
	options := e.Options
	options.Executor = nil
	setting := stage.Decode[Setting](stage.Encode(r.Node.Setting()))
	for _, refusal := range New(options).Work(e.Context(), setting, sent) {
		e.Errorf("a step was refused: %s", refusal.Reason)
	}
	for _, job := range r.Jobs {
		if !job.Collect() {
			e.Error("a step was not computed")
		}
	}
}

func TestStepsGoToAnExecutor(t *testing.T) {
	for _, stored := range []bool{true, false} {
		f := newFixture(t)
		executor := &orders{fixture: f}
		f.Executor = executor
		f.hasDays(f.run(f.fileDays(3, stored), Tally{Computed: 2}), 3)
		if sent := executor.steps.Load(); sent != 6 {
			t.Errorf("with store: %v, %d steps were sent, want 6", stored, sent)
		}
	}
}
