package exec

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	osexec "os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// environment makes scripts single-threaded and repeatable, unless the user has set otherwise.
var environment = []string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "PYTHONHASHSEED=0", "PYTHONUNBUFFERED=1", "PYTHONUTF8=1"}

// A failure that is the machine's, not the data's, shows in these statuses (try again, cannot
// execute, not found) or words. It must not be cached as a failed replication.
var (
	machineStatuses = []int{75, 126, 127}
	machineWords    = regexp.MustCompile(`there is no package called|ModuleNotFoundError|ImportError|not found in current path|MemoryError|cannot allocate|No space left|quota exceeded`)
)

func transient(format string, args ...any) error {
	return &stage.TransientError{Err: fmt.Errorf(format, args...)}
}

// launch runs the script in dir, and returns the end of what it printed. Its error continues the script's name.
func launch(ctx context.Context, dir string, p params) (printed string, err error) {
	words := slices.Clone(p.interpreter())
	if len(words) > 0 {
		if words[0], err = p.program(); err != nil {
			return "", transient("cannot start: %w", err)
		}
	}
	if p.Script != "" {
		words = append(words, "."+string(filepath.Separator)+filepath.Base(string(p.Script))) // so that no name is an option
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(p.Timeout))
	defer cancel()
	var out tail
	command := osexec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = dir, &out, &out, 2*time.Second
	command.Env = slices.Concat(environment, command.Environ())
	err = runWithChildren(command)
	exit, exited := errors.AsType[*osexec.ExitError](err)
	printed = out.String()
	switch {
	case err == nil || errors.Is(err, osexec.ErrWaitDelay):
		return printed, nil
	case ctx.Err() != nil:
		return printed, transient("was stopped at its time limit of %v; raise timeout if it needs longer", time.Duration(p.Timeout))
	case !exited && p.interpreter() == nil:
		return printed, transient("cannot start: %w; make it executable, or name its interpreter in command", err)
	case !exited:
		return printed, transient("cannot start: %w", err)
	case exit.ExitCode() < 0 || exit.ExitCode() > 128 || slices.Contains(machineStatuses, exit.ExitCode()) || machineWords.MatchString(printed):
		return printed, transient("failed (%w)", err)
	}
	return printed, fmt.Errorf("failed (%w)", err)
}

// program returns the file to start: the interpreter, or its copy if the task's folder has one.
func (p params) program() (string, error) {
	path, err := findProgram(p.interpreter()[0])
	if err != nil {
		return "", err
	}
	files, err := p.taskFiles()
	for _, file := range files {
		if file.program && file.name != "" {
			return "." + string(filepath.Separator) + file.name, nil
		}
	}
	return path, err
}

// findProgram looks on the PATH, or for a name with a folder from the run's working directory.
func findProgram(name string) (string, error) {
	path, err := osexec.LookPath(name)
	if errors.Is(err, osexec.ErrNotFound) || errors.Is(err, os.ErrNotExist) {
		return "", fmt.Errorf("the program %q is not found; install it, or write command: [PROGRAM, ARGUMENT, ...]", name)
	} else if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

// explain words a failure with what the script printed. The text may enter a table of
// failed replications, so the folder's random name is taken out.
func explain(err error, printed, dir string, p params) error {
	text := p.title() + " " + err.Error()
	if printed != "" {
		text += "; it printed:\n" + indent(printed)
	}
	resolved, _ := filepath.EvalSymlinks(dir) // empty on failure, and passed over
	for _, folder := range []string{resolved, dir} {
		if folder != "" {
			text = strings.NewReplacer(folder+"/./", "", folder+string(filepath.Separator), "", folder, ".").Replace(text)
		}
	}
	_, declared := errors.AsType[*stage.TransientError](err)
	if _, onDisk := errors.AsType[*fs.PathError](err); declared || onDisk {
		return transient("%s", text)
	}
	return errors.New(text)
}

func indent(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }

// tail keeps the last of what is written to it.
type tail struct {
	text []byte
	cut  bool
}

const (
	tailBytes = 8 << 10
	tailLines = 30
)

func (t *tail) Write(more []byte) (int, error) {
	t.text = append(t.text, more...)
	if len(t.text) > tailBytes {
		t.text = slices.Delete(t.text, 0, len(t.text)-tailBytes)
		t.cut = true
	}
	return len(more), nil
}

func (t *tail) String() string {
	lines := strings.Split(strings.TrimRight(strings.ToValidUTF8(string(t.text), "?"), "\r\n"), "\n")
	if len(lines) > tailLines || t.cut {
		lines = append([]string{"..."}, lines[max(len(lines)-tailLines, min(1, len(lines)-1)):]...)
	}
	return strings.Join(lines, "\n")
}
