package stage

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestCheckSize(t *testing.T) {
	for _, c := range []struct {
		memory        int64
		rows, columns float64
		refusal       string
	}{
		{2 << 30, 1 << 24, 16, ""},
		{2 << 30, 49e6, 20, "49000000 rows by 20 columns would take 7.3 GB, more than the memory budget of 2.0 GB"},
		{100 << 20, 1e7, 2, "153 MB, more than the memory budget of 100 MB"},
		{1, 1e6, 8, ""},
		{0, 1e8, 5, ""},
		{0, 1e8, 6, "budget of 4.0 GB"},
		{1 << 50, 1e15, 1, "1e+15 rows, and a table holds at most"},
		{1 << 50, math.Inf(1), 1, "at most"},
		{1 << 50, math.NaN(), 1, "at most"},
	} {
		err := NewTask(Host{Memory: c.memory}).CheckSize(c.rows, c.columns)
		if c.refusal == "" {
			if err != nil {
				t.Errorf("%+v: %v", c, err)
			}
			continue
		}
		if _, transient := errors.AsType[*TransientError](err); !transient || !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
