package slurm

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// The files in an array's folder. Those of an element have its index before the extension.
const (
	settingFile   = "setting.json"
	ownerFile     = "owner.lock"
	scriptFile    = "job.sh"
	ordersEnding  = ".json"
	refusalEnding = ".failed"
	logEnding     = ".log"
)

// script is all that a shell ever reads. Paths reach it as arguments.
const script = "#!/bin/sh\nexec \"$@\"\n"

// folder holds what an array's elements are to do, and what they report.
type folder string

func (f folder) file(name string) string { return filepath.Join(string(f), name) }

func (f folder) of(index int, ending string) string { return f.file(strconv.Itoa(index) + ending) }

func writeJSON[T any](path string, value T) error {
	content, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o666)
}

func readJSON[T any](path string) (value T, err error) {
	content, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(content, &value)
	}
	return value, err
}

// array is a job array that this run submitted or found in the queue.
type array struct {
	folder
	name     string
	own      bool
	owner    *flock.Flock // held by the run that submitted it
	elements map[int]*element
	reported time.Time // when we last said why it waits
}

// element is one job of an array, until it ends.
type element struct {
	status
	keys    []cache.Key
	tickets []*ticket // those that wait for it
	// packed marks the tickets that it was submitted for. Only they count it as a try.
	packed map[*ticket]bool
	idle   time.Time // since when it has not been running
}

var arrayName = regexp.MustCompile(`^[\w-]+\.tickpaper\.([a-z2-7]{10})$`)

// idOf returns the id in the name of one of our arrays, and "" for any other name.
func idOf(name string) string {
	if match := arrayName.FindStringSubmatch(name); match != nil {
		return match[1]
	}
	return ""
}

// nameFor makes an array's name from its node's, with ASCII only.
func nameFor(node string) string {
	plain := strings.Map(func(r rune) rune {
		if r > 'z' {
			return '_'
		}
		return r
	}, node)
	return plain[:min(len(plain), 30)] + ".tickpaper." + strings.ToLower(rand.Text()[:10])
}

func (c *Cluster) newArray(name string) *array {
	f := folder(filepath.Join(c.dir, idOf(name)))
	return &array{folder: f, name: name, owner: newLock(f.file(ownerFile)), elements: map[int]*element{}, reported: time.Now()}
}

// newLock opens its file for writing, as locks on NFS require.
func newLock(path string) *flock.Flock {
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// claim reports whether the array is ours to cancel: we submitted it, or whoever did is dead.
func (a *array) claim() bool {
	free, _ := a.owner.TryLock()
	return a.own || free
}

func (a *array) awaited() bool {
	for _, e := range a.elements {
		if len(e.tickets) > 0 {
			return true
		}
	}
	return false
}

// unfinished reports whether an element may have work left.
func (a *array) unfinished() bool {
	for _, e := range a.elements {
		if len(e.tickets) > 0 || e.state != running {
			return true
		}
	}
	return false
}

// logOf gives the end of an element's log, to follow a message.
func (a *array) logOf(index int) string {
	const mostBytes, mostLines = 4 << 10, 20
	path := a.of(index, logEnding)
	file, err := os.Open(path)
	if err != nil {
		return "; it wrote no log, so it never started, or the nodes cannot write to " + filepath.Dir(string(a.folder))
	}
	defer file.Close()
	_, _ = file.Seek(-mostBytes, io.SeekEnd) // a shorter file is read from its start
	content, _ := io.ReadAll(io.LimitReader(file, mostBytes))
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(string(content), "?")), "\n")
	if lines[0] == "" {
		return "; its log " + path + " is empty"
	}
	return fmt.Sprintf("; its log %s ends:\n  %s", path, strings.Join(lines[max(len(lines)-mostLines, 0):], "\n  "))
}

// copyProgram puts this program into the cache, where the nodes can reach it and no rebuild changes it.
func (c *Cluster) copyProgram() (string, error) {
	path := "/proc/self/exe" // still the running program after a rebuild
	if _, err := os.Stat(path); err != nil {
		if path, err = os.Executable(); err != nil {
			return "", err
		}
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	name := "tickpaper-" + string(cache.HashBytes(content)[:12])
	copied := filepath.Join(c.dir, name)
	if info, err := os.Stat(copied); err == nil && info.Size() == int64(len(content)) {
		return copied, nil
	}
	dir, err := c.cache.TempDir()
	if err != nil {
		return "", err
	}
	fresh := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(c.dir, 0o777), os.WriteFile(fresh, content, 0o777)); err != nil {
		return "", err
	}
	return copied, os.Rename(fresh, copied)
}
