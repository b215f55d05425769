package verbs

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const dateColumn = "date"

// reach is what a verb does with its input, so far as that decides whether it can take a day at a time.
type reach struct {
	assignments []frame.Assignment
	conditions  []frame.Expression
	group       []string
	// byGroup means that the verb treats each group as one, whatever its expressions.
	byGroup bool
	// reduces means that it keeps no column but its groups' and its own.
	reduces bool
}

func (p filterParams) reach() reach { return reach{conditions: p.Where, group: p.Group} }
func (p selectParams) reach() reach { return reach{assignments: p.Columns, conditions: p.Where} }
func (p renameParams) reach() reach { return reach{assignments: p.Columns} }
func (p headParams) reach() reach   { return reach{group: p.Group, byGroup: true} }
func (p sliceParams) reach() reach  { return reach{group: p.Group, byGroup: true} }
func (p topParams) reach() reach    { return reach{conditions: p.Of, group: p.Group, byGroup: true} }

func (p deriveParams) reach() reach {
	return reach{assignments: p.Columns, conditions: p.Where, group: p.Group}
}

func (p summariseParams) reach() reach {
	return reach{assignments: p.Columns, conditions: p.Where, group: p.Group, byGroup: true, reduces: true}
}

// expressions returns all of them, and the names that are assigned or copied.
func (r reach) expressions() (all []*expr.Expr, moved []string) {
	for _, assignment := range r.assignments {
		name, e, _ := assignment.Parse() // it was parsed with the spec
		all = append(all, e)
		if name != e.Column() {
			moved = append(moved, name, e.Column())
		}
	}
	for _, condition := range r.conditions {
		e, _ := expr.Parse(string(condition)) // likewise
		all = append(all, e)
	}
	return all, moved
}

// split is the Split of the verbs. Their work stays within a day if it goes row by row, or within groups of one date.
func split[P any](s *stage.Split, p P) error {
	parts := s.Parts("table")
	if _, onlyStacks := any(p).(stackParams); onlyStacks {
		s.Pass("table", parts...)
		return nil
	}
	verb, known := any(p).(interface{ reach() reach })
	if !known {
		return stage.ErrWhole
	}
	runs := verb.reach().runs(parts)
	if len(runs) < 2 || !verb.reach().keepsLabels(s, parts) {
		return stage.ErrWhole
	}
	steps := make([]stage.Step, len(runs))
	for i, run := range runs {
		steps[i] = stage.Step{Parts: map[string][]stage.Part{"table": run}}
	}
	results, err := s.Run(steps)
	if err != nil {
		return err
	}
	if err := frame.WarnOfSteps(s, results); err != nil {
		return err
	}
	return s.PassAll(results)
}

// runs divides the parts so that no row needs one of another run. It is nil if they cannot be.
func (r reach) runs(parts []stage.Part) [][]stage.Part {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part stage.Part) bool { return part.Rows == 0 })
	expressions, moved := r.expressions()
	if !r.byGroup && !slices.ContainsFunc(expressions, func(e *expr.Expr) bool { return !e.RowWise() }) {
		return stage.Runs(parts, nil)
	}
	regrouped := !r.reduces && slices.ContainsFunc(r.group, func(name string) bool { return slices.Contains(moved, name) })
	if !slices.Contains(r.group, dateColumn) || regrouped {
		return nil
	}
	series := r.seriesOf(parts)
	runs := stage.Runs(parts, func(before, after stage.Part) bool {
		return series(before) == series(after) && after.Ranges[dateColumn].From <= before.Ranges[dateColumn].To
	})
	reached := map[string]int64{} // the last date of each series in the runs before
	for _, run := range runs {
		for _, part := range run {
			dates, dated := part.Ranges[dateColumn]
			if last, seen := reached[series(part)]; !dated || (seen && dates.From <= last) {
				return nil
			}
		}
		for _, part := range run {
			last, seen := reached[series(part)]
			if to := part.Ranges[dateColumn].To; !seen || to > last {
				reached[series(part)] = to
			}
		}
	}
	return runs
}

// seriesOf returns a function that tells parts apart by the groups' other columns, such as symbol, where each part has one value.
func (r reach) seriesOf(parts []stage.Part) func(stage.Part) string {
	names := slices.DeleteFunc(slices.Clone(r.group), func(name string) bool {
		return name == dateColumn || !constantInEach(parts, name)
	})
	return func(part stage.Part) string {
		values := make([]string, len(names))
		for i, name := range names {
			values[i], _ = part.Constant.Get(name)
		}
		return strings.Join(values, "\x00")
	}
}

func constantInEach(parts []stage.Part, name string) bool {
	return !slices.ContainsFunc(parts, func(part stage.Part) bool {
		_, constant := part.Constant.Get(name)
		return part.Rows > 0 && !constant
	})
}

// keepsLabels reports whether notices and matrix axes find their rows without being restated: the
// verb leaves their columns alone, and a notice's column has one value in all rows or is sure to stay.
func (r reach) keepsLabels(s *stage.Split, parts []stage.Part) bool {
	_, moved := r.expressions()
	if slices.ContainsFunc(s.Axes(), func(axis string) bool { return slices.Contains(moved, axis) }) {
		return false
	}
	for _, notice := range s.Marks().Notices {
		for _, label := range notice.Labels {
			if slices.Contains(moved, label.Name) {
				return false
			}
			if slices.Contains(parts[0].Columns, label.Name) && !r.keepsApart(parts, label.Name) {
				return false
			}
		}
	}
	return true
}

// keepsApart reports whether each step's rows will show a single value of a column.
func (r reach) keepsApart(parts []stage.Part, name string) bool {
	if _, shared := stage.Shared(parts, name); shared {
		return true
	}
	if r.reduces && !slices.Contains(r.group, name) {
		return false
	}
	return !slices.ContainsFunc(r.runs(parts), func(run []stage.Part) bool {
		_, shared := stage.Shared(run, name)
		return !shared
	})
}
