package fit

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The notes on a forecast whose fit went wrong.
const (
	NoteFailed      = "fit failed"
	NoteUnconverged = "fit did not converge"
)

func (r Refit) failed() bool { return r.Values == nil }

func (r Refit) unconverged() bool { return !r.failed() && !r.Converged }

// count returns how many fits meet a condition, and the first of them.
func (r *Rolled) count(meets func(Refit) bool) (count int, first Refit) {
	for _, refit := range slices.Backward(r.Fits) {
		if meets(refit) {
			count++
			first = refit
		}
	}
	return count, first
}

// Notes returns, for each origin, what went wrong with its fit.
func (r *Rolled) Notes() []string {
	notes := make([]string, 0, r.Rows.Len()-r.First)
	for _, refit := range r.Fits {
		note := ""
		if refit.failed() {
			note = NoteFailed
		} else if refit.unconverged() {
			note = NoteUnconverged
		}
		for range refit.End - refit.Origin {
			notes = append(notes, note)
		}
	}
	return notes
}

// Counts returns the summary's columns fits, failed_fits and unconverged_fits.
func (r *Rolled) Counts() []*table.Column {
	failed, _ := r.count(Refit.failed)
	unconverged, _ := r.count(Refit.unconverged)
	return []*table.Column{Int("fits", len(r.Fits)), Int("failed_fits", failed), Int("unconverged_fits", unconverged)}
}

// Warn counts what went wrong into notices, each of which starts with the prefix.
func (r *Rolled) Warn(t *stage.Task, prefix string) {
	if count, first := r.count(Refit.failed); count > 0 {
		t.Warn("%s%d of %d fits failed, and their forecasts keep the latest estimates, if there are any; the first, at origin %d: %s",
			prefix, count, len(r.Fits), r.Offset+first.Origin, first.Reason)
	}
	if count, first := r.count(Refit.unconverged); count > 0 {
		t.Warn("%s%d of %d fits did not converge, and are used as they ended; the first, at origin %d: %s",
			prefix, count, len(r.Fits), r.Offset+first.Origin, first.Reason)
	}
	var seen []string
	for _, refit := range r.Fits {
		for _, notice := range refit.Notices {
			if slices.Contains(seen, notice) {
				continue
			}
			seen = append(seen, notice)
			count, _ := r.count(func(other Refit) bool { return slices.Contains(other.Notices, notice) })
			t.Warn("%sin %d of %d fits, %s", prefix, count, len(r.Fits), notice)
		}
	}
}

// Table returns the rows of [RefitsPort]. Dates come from the input, whose rows are counted as origins are.
func (r *Rolled) Table(names []string, in *table.Table) *table.Table {
	n := len(r.Fits) * len(names)
	origins := make([]int64, 0, n)
	lastRows := make([]int, 0, n)
	values := make([]float64, 0, n)
	converged := make([]bool, 0, n)
	notes := make([]string, 0, n)
	for _, refit := range r.Fits {
		if refit.failed() {
			values = append(values, Missing(len(names))...)
		}
		values = append(values, refit.Values...)
		for range names {
			origins = append(origins, int64(r.Offset+refit.Origin))
			lastRows = append(lastRows, max(r.Offset+refit.Origin-1, -1))
			converged = append(converged, refit.Converged)
			notes = append(notes, refit.Reason)
		}
	}
	return table.Of(
		table.IntColumn("origin", origins),
		table.StringColumn("name", slices.Repeat(names, len(r.Fits))),
		table.FloatColumn("value", values),
		table.BoolColumn("converged", converged),
		table.StringColumn("note", notes),
	).With(Stamps(in).Take(lastRows).Columns()...)
}
