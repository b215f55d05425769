package slurm

import (
	"cmp"
	"fmt"
	"os"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// WorkerCommand is the argument with which an element runs this program. The array's folder follows it.
const WorkerCommand = "slurm-worker"

const indexVariable = "SLURM_ARRAY_TASK_ID"

// Assignment is what one element of an array is to do.
type Assignment struct {
	run.Setting
	// Cache is the cache's folder, from the working directory.
	Cache string
	CPUs  int
	// Bytes is the memory that was asked for, or 0.
	Bytes  int64
	Orders []run.Order `json:"-"`

	report string
}

// ReadAssignment is for the process that Slurm starts.
func ReadAssignment(dir string) (Assignment, error) {
	index, err := strconv.Atoi(cmp.Or(os.Getenv(indexVariable), "0"))
	if err != nil {
		return Assignment{}, fmt.Errorf("%s: %w", indexVariable, err)
	}
	return readAssignment(folder(dir), index)
}

func readAssignment(f folder, index int) (Assignment, error) {
	a, err := readJSON[Assignment](f.file(settingFile))
	if err == nil {
		a.Orders, err = readJSON[[]run.Order](f.of(index, ordersEnding))
	}
	if err != nil {
		return a, fmt.Errorf("cannot read the job: %w", err)
	}
	a.report = f.of(index, refusalEnding)
	return a, nil
}

// Report tells the run which tasks failed, so that it does not take them for lost.
func (a Assignment) Report(refusals map[cache.Key]run.Refusal) error {
	if len(refusals) == 0 {
		return nil
	}
	return writeJSON(a.report, refusals)
}
