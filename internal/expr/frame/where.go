package frame

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Where keeps the rows that meet every condition. Each sees the rows that those before it kept.
// It suits stacked tables, where a condition is missing in the rows of the other tables.
func Where(task Task, t *table.Table, conditions []Expression, group ...string) (*table.Table, error) {
	s, err := sift(task, t, conditions, group)
	return s.kept, err
}

// Filter is [Where] with a notice if many rows are dropped because a condition is missing in them.
func Filter(task Task, t *table.Table, conditions []Expression, group ...string) (*table.Table, error) {
	s, err := sift(task, t, conditions, group)
	s.report(task)
	return s.kept, err
}

// Derive adds columns in order, and then applies [Filter]. It returns the table before and after that.
// A fault in a row for which a condition is false gets no notice.
func Derive(task Task, t *table.Table, assignments []Assignment, conditions []Expression, group ...string) (all, kept *table.Table, err error) {
	results := make([]result, len(assignments))
	for i, assignment := range assignments {
		results[i], err = assignment.evaluate(task, t, group)
		if err != nil {
			return nil, nil, err
		}
		t = t.With(results[i].column)
	}
	s, err := sift(task, t, conditions, group)
	if err != nil {
		return nil, nil, err
	}
	for _, r := range results {
		r.report(task, s.refused)
	}
	s.report(task)
	return t, s.kept, nil
}

// A sifting is what conditions did to a table.
type sifting struct {
	kept       *table.Table
	refused    []bool       // the rows for which a condition is false; nil with no conditions
	lossy      []Expression // the conditions that are missing in many rows
	conditions []Expression
	losses     []loss // in a step, for each condition
}

func (s sifting) report(task Task) {
	name := func(condition Expression) string { return "the condition " + quote(string(condition)) }
	if step, ok := task.(stepTask); ok && step.InStep() {
		for i, l := range s.losses {
			step.Note(lossTopic+name(s.conditions[i]), stage.Encode(l))
		}
		return
	}
	for _, condition := range s.lossy {
		WarnOfLoss(task, name(condition))
	}
}

func sift(task Task, t *table.Table, conditions []Expression, group []string) (sifting, error) {
	s := sifting{kept: t, conditions: conditions}
	if len(conditions) == 0 {
		return s, nil
	}
	s.refused = make([]bool, t.Len())
	origins := make([]int, t.Len()) // of the kept rows
	for i := range origins {
		origins[i] = i
	}
	for _, condition := range conditions {
		c, err := condition.Eval(task, s.kept, group...)
		if err != nil {
			return sifting{}, err
		}
		if c.Kind() != table.Bool {
			return sifting{}, fmt.Errorf("the condition %q gives %s values, not true or false", condition, c.Kind())
		}
		lost := loss{Total: c.Len()}
		if slices.Contains(c.Ints(), table.MissingInt) {
			groups, _ := s.kept.Groups(group...) // Eval checked the names
			lost = lossOf(groups, c.Missing)
			if ManyMissing(groups, c.Missing) {
				s.lossy = append(s.lossy, condition)
			}
		}
		s.losses = append(s.losses, lost)
		var rows []int
		for i, flag := range c.Ints() {
			s.refused[origins[i]] = flag == 0
			if flag == 1 {
				origins[len(rows)] = origins[i]
				rows = append(rows, i)
			}
		}
		origins = origins[:len(rows)]
		s.kept = s.kept.Take(rows)
	}
	return s, nil
}

// lossPercent is the share of rows that may be lost to missing values with no notice, as overnight returns are.
const lossPercent = 5

// ManyMissing reports whether so many rows are missing that leaving them out needs a notice.
// Those at the start of a group, where lags have no value, do not count, up to a quarter of it.
func ManyMissing(groups [][]int, missing func(row int) bool) bool {
	lost, total := 0, 0
	for _, rows := range groups {
		total += len(rows)
		first := slices.IndexFunc(rows, func(row int) bool { return !missing(row) })
		if 0 <= first && first <= max(len(rows)/4, 1) {
			rows = rows[first:]
		}
		for _, row := range rows {
			if missing(row) {
				lost++
			}
		}
	}
	return Many(lost, total)
}

// Many reports whether losing so many of the rows to missing values needs a notice.
func Many(lost, total int) bool { return 100*lost > lossPercent*total }

// WarnOfLoss words what [Many] found.
func WarnOfLoss(task Task, what string) {
	task.Warn("over %d %% of the rows were left out because %s is missing in them", lossPercent, what)
}
