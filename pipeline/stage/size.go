package stage

import (
	"fmt"
	"math"
)

const (
	bytesPerCell = 8
	// mostRows is the limit on one table, whatever the budget.
	mostRows = math.MaxInt32
	// defaultMemory is the budget of a host that gives none.
	defaultMemory = 4 << 30
	// leastMemory is allowed under any budget, so that a tiny one only makes tasks run one at a time.
	leastMemory = 64 << 20
)

// CheckSize returns an error if a table of so many rows and columns cannot fit in
// the memory budget. A stage calls it before it allocates, and returns the error,
// which is a *TransientError: the budget is in no key. Count working arrays as
// columns. The sizes are floats so that a product of counts cannot overflow.
func (t *Task) CheckSize(rows, columns float64) error {
	budget := float64(defaultMemory)
	if t.host.Memory > 0 {
		budget = float64(max(t.host.Memory, leastMemory))
	}
	needed := rows * columns * bytesPerCell
	switch {
	case math.IsNaN(needed) || rows > mostRows:
		return &TransientError{Err: fmt.Errorf("the result would have %.3g rows, and a table holds at most %d; ask for less", rows, mostRows)}
	case needed > budget:
		return &TransientError{Err: fmt.Errorf("%.0f rows by %.0f columns would take %s, more than the memory budget of %s; ask for less, or raise --memory (on Slurm, the job's memory)",
			rows, columns, sizeText(needed), sizeText(budget))}
	}
	return nil
}

func sizeText(bytes float64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%.0f MB", bytes/(1<<20))
	}
	return fmt.Sprintf("%.1f GB", bytes/(1<<30))
}
