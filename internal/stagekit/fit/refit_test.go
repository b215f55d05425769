package fit

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// lastValue estimates the last value seen, and forecasts with that. It fails at 14, and does not converge at 20.
type lastValue []float64

func (x lastValue) Fit(_ context.Context, _, origin int, _ []float64) (Report, error) {
	if x[origin-1] == 14 {
		return Report{}, errors.New("unlucky")
	}
	return Report{Values: []float64{x[origin-1]}, Converged: x[origin-1] != 20}, nil
}

func (lastValue) Forecast(_ context.Context, _, origin, end int, values []float64) (Outlook, error) {
	return Outlook{Series: [][]float64{slices.Repeat(values, end-origin)}}, nil
}

var lastValues = Refits{Every: 2, PerBlock: 2, Open: func(_ *stage.Task, rows *table.Table, _ int) (Roller, error) {
	return lastValue(rows.Find("x").Floats()), nil
}}

// The failure opens a block, so the estimates that bridge it are another block's.
func TestAFailedRefitIsBridgedAndCounted(t *testing.T) {
	var notices []string
	task := stage.NewTask(stage.Host{Context: t.Context(), Warn: func(text string) { notices = append(notices, text) }})
	rows := table.Of(ramp("x")).Slice(0, 21)
	studies, err := lastValues.Run(task, Study{Rows: rows, First: 10, Span: 5})
	if err != nil {
		t.Fatal(err)
	}
	rolled := studies[0]
	testkit.AllNear(t, "forecasts", rolled.Series[0], []float64{10, 10, 12, 12, 12, 12, 16, 16, 18, 18, 20}, 0)
	if notes := rolled.Notes(); notes[3] != "" || notes[4] != NoteFailed || notes[10] != NoteUnconverged {
		t.Errorf("notes %q", notes)
	}
	rolled.Warn(task, "")
	if len(notices) != 2 || !strings.HasPrefix(notices[0], "1 of 6 fits failed") || !strings.HasSuffix(notices[0], "origin 14: unlucky") {
		t.Errorf("notices %q", notices)
	}
	if refits := rolled.Table([]string{"last"}, rows); !refits.Find("value").Missing(2) || refits.Find("note").Text(2) != "unlucky" {
		t.Errorf("the refits are %q", refits.Find("value").Strings())
	}
}

func TestNewRowsLeaveFullBlocksAlone(t *testing.T) {
	rows := table.Of(ramp("x"))
	for _, span := range []int{0, 5} {
		before := lastValues.cut(Study{Rows: rows.Slice(0, 27), First: 10, Span: span})
		after := lastValues.cut(Study{Rows: rows, First: 10, Span: span})
		if len(before) != 5 || len(after) != 5 {
			t.Fatalf("%d and %d blocks", len(before), len(after))
		}
		for i := range before {
			same := string(before[i].Setting) == string(after[i].Setting) && slices.Equal(before[i].Rows.Find("x").Floats(), after[i].Rows.Find("x").Floats())
			if same != (i < 4) {
				t.Errorf("span %d: block %d is the same: %v", span, i, same)
			}
		}
	}
}
