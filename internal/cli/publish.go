package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/tickpaper/tickpaper/internal/cli/report"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// resultsLock is the file in a results folder by which runs take turns to write there.
const resultsLock = ".lock"

// publish writes the outcomes' results and the report, and says which older results are out of date.
func (w *workspace) publish(ctx context.Context, loaded []experiment, outcomes []*run.Outcome, progress *progress) error {
	unlock, err := w.lockResults()
	if err != nil {
		return err
	}
	defer unlock()
	if err := w.checkOwners(ctx, loaded); err != nil { // another run may have written since this one began
		return err
	}
	failures := make([]error, len(loaded))
	manifests := make([]*results.Manifest, len(loaded))
	var writing sync.WaitGroup
	for i, e := range loaded {
		writing.Go(func() {
			noted := w.opened.PutRun(w.note(e))
			manifests[i], failures[i] = results.Publish(ctx, outcomes[i], w.resultsDir(), progress.Say)
			failures[i] = errors.Join(failures[i], noted)
		})
	}
	writing.Wait()
	for _, m := range manifests {
		if m != nil {
			progress.sayFew(m.Experiment, outOfDateLines(filepath.Join(w.resultsDir(), m.Experiment), m))
		}
	}
	failures = append(failures, report.Write(w.resultsDir(), progress.Say, manifests...))
	return errors.Join(failures...)
}

// lockResults waits for other runs, of any cache, to finish writing to the results folder.
func (w *workspace) lockResults() (unlock func(), err error) {
	if err := os.MkdirAll(w.resultsDir(), 0o777); err != nil {
		return nil, err
	}
	// Locks on NFS need a file that is open for writing.
	lock := flock.New(filepath.Join(w.resultsDir(), resultsLock), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if lock.Lock() != nil { // on a file system without locks, the runs of one cache still take turns
		return w.opened.Lock("results")
	}
	return func() { _ = lock.Unlock() }, nil
}

// note records the call that writes an experiment's folder.
func (w *workspace) note(e experiment) cache.Run {
	note := cache.Run{Experiment: e.Spec.Name, Results: w.resultsDir(), Spec: e.path, Owner: e.owner, Profile: w.profile, Set: e.settings, Time: time.Now()}
	if e.TakesData {
		note.Data = e.Spec.Data
	}
	return note
}

func outOfDateLines(dir string, m *results.Manifest) []string {
	lines := results.Summarize(dir, m.OutOfDateIn(dir))
	for i, line := range lines {
		lines[i] = "out of date: " + line
	}
	return lines
}

// sayPoorYield ends a run whose data gave nothing, or little, which the counts of tasks do not show.
func sayPoorYield(o *run.Outcome, say func(string)) {
	yield := results.YieldOf(o)
	if !yield.Poor() {
		return
	}
	source := "the data"
	if o.Plan.TakesData {
		source = "your data"
	}
	amount := "no result"
	if yield.Made > 0 {
		amount = fmt.Sprintf("no result for %d of %d tables and figures", yield.Asked-yield.Made, yield.Asked)
	}
	say(fmt.Sprintf("warning: %s gave %s in %s; %s", source, amount, o.Plan.Spec.Name, yield.Reason))
}
