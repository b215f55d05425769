package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// commands runs one of Slurm's programs, and returns what it printed.
type commands func(ctx context.Context, program string, args ...string) (string, error)

const commandLimit = 2 * time.Minute

// overriding lists the variables that would hide jobs from us, or change how arrays are made.
var overriding = []string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SBATCH_ERROR=", "SBATCH_CLUSTERS=", indexVariable + "="}

func call(ctx context.Context, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, commandLimit)
	defer cancel()
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr, command.WaitDelay = &complaint, time.Second
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(overriding, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	out, err := command.Output()
	switch {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", fmt.Errorf("%s timed out", program)
	}
	return "", errors.New(cmp.Or(strings.ReplaceAll(strings.TrimSpace(complaint.String()), "\n", "; "), program+": "+err.Error()))
}

// status is an element as the queue shows it. Its zero value is an element that is not there.
type status struct {
	// job is Slurm's name for the element, such as 12_3.
	job           string
	state, reason string
}

// ended includes COMPLETING, in which a job on a dead node can stay.
func (s status) ended() bool {
	return slices.Contains([]string{
		"", "COMPLETED", "COMPLETING", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "BOOT_FAIL", "DEADLINE", "REVOKED",
	}, s.state)
}

// listing is the elements of one of our arrays, by index.
type listing struct {
	name     string
	elements map[int]status
}

// queue lists the user's arrays by their ids, with those that ended in the last minutes.
func (slurm commands) queue(ctx context.Context) (map[string]listing, error) {
	out, err := slurm(ctx, "squeue", "--noheader", "--all", "--array", "--states=all", "--user="+strconv.Itoa(os.Getuid()), "--format=%i|%T|%j|%r")
	queue := map[string]listing{}
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 4)
		if len(fields) < 4 || idOf(fields[2]) == "" {
			continue
		}
		id := idOf(fields[2])
		if queue[id].elements == nil {
			queue[id] = listing{fields[2], map[int]status{}}
		}
		_, suffix, inArray := strings.Cut(fields[0], "_")
		if index, err := strconv.Atoi(suffix); err == nil || !inArray { // a cancelled range has no index
			queue[id].elements[index] = status{job: fields[0], state: fields[1], reason: fields[3]}
		}
	}
	return queue, err
}

func (slurm commands) cancel(ctx context.Context, which ...string) error {
	_, err := slurm(ctx, "scancel", append([]string{"--quiet", "--user=" + strconv.Itoa(os.Getuid())}, which...)...)
	return err
}

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// arrayLimit is the most elements in an array whose indices start at 0.
func (slurm commands) arrayLimit(ctx context.Context) (int, error) {
	out, err := slurm(ctx, "scontrol", "show", "config")
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(out, -1) {
		limit, _ := strconv.Atoi(match[1]) // digits
		limits = append(limits, limit)
	}
	if len(limits) == 0 {
		return 1001, err // Slurm's default
	}
	return slices.Min(limits), err
}

var (
	// hopeless matches the reasons for pending that time will not remove. For some, squeue prints a
	// sentence in place of the code. PartitionNodeLimit is not among them: it also means drained nodes.
	hopeless = regexp.MustCompile(`^(` + strings.Join([]string{
		`Partition(Config|TimeLimit)`,
		`BadConstraints`,
		`Invalid(Account|QOS)`,
		`(Account|QOS)NotAllowed`,
		`Job's.(account|QOS).not.permitted.to.use.this.partition.*`,
		`DependencyNeverSatisfied`,
		`MaxMemPerLimit`,
		`(QOS|Assoc)Max\w+Per(Job|Node)\w*`,
		`QOSMin\w+`,
	}, "|") + `)$`)
	// launchFailed matches the reasons of a job that Slurm holds since a node could not start it.
	launchFailed = regexp.MustCompile(`launch.fail|JobHoldMaxRequeue`)
	// full matches sbatch's refusals for having too many jobs.
	full = regexp.MustCompile(`Submit\w*Limit|MaxSubmit`)
	// passing matches sbatch's errors that may not last.
	passing = regexp.MustCompile(`(?i)timed out|unable to contact|temporarily|try again|retry later|connection|zero bytes|` +
		`standby mode|socket error|message (send|receive) failure|communication shutdown`)
)
