package report

import (
	"fmt"
	"testing"
)

func TestSideBySideFollowsTheTable(t *testing.T) {
	var l cellList
	for i, name := range []string{"model=A;minutes=1", "model=A;minutes=5", "model=B;minutes=5"} {
		l.Cells = append(l.Cells, cell{Ours: fmt.Sprint(i), Values: map[string]string{"model": name[6:7], "minutes": name[16:]}})
	}
	l.Keys = []string{"model", "minutes"}
	for wanted, want := range map[string]string{
		"model":   "[[A] [B]] [1] 0 - [5] 1 2",
		"unknown": "[[1] [5]] [A] 0 1 [B] - 2",
	} {
		s := l.sideBySide([]string{wanted})
		got := fmt.Sprint(s.Columns)
		for _, row := range s.Rows {
			got += fmt.Sprint(" ", row.Values)
			for _, c := range row.Cells {
				if c == nil {
					c = &cell{Ours: "-"}
				}
				got += " " + c.Ours
			}
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
