package cache

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Run says where an experiment's results were written, and by what call.
// Paths are relative to the cache's folder where they can be, so both may move together.
type Run struct {
	Experiment string    `json:"experiment"`
	Results    string    `json:"results"`
	Spec       string    `json:"spec"` // empty for a built-in experiment
	Profile    string    `json:"profile"`
	Set        []string  `json:"set,omitempty"`
	Data       string    `json:"data,omitempty"`
	Time       time.Time `json:"time"`
	// Owner is the spec that wrote the folder first, if Spec was then an exact copy of it.
	Owner string `json:"owner,omitempty"`
}

// Dir is the experiment's folder of results.
func (r Run) Dir() string { return filepath.Join(r.Results, r.Experiment) }

func (r *Run) paths() []*string { return []*string{&r.Results, &r.Spec, &r.Data, &r.Owner} }

// PutRun notes a run, in place of the last one of that experiment into that folder.
func (c *Cache) PutRun(run Run) error {
	for _, path := range run.paths() {
		*path = c.portable(*path)
	}
	content, err := json.Marshal(run)
	if err != nil {
		return err
	}
	return c.putChecked(runsDir, KeyOf(run.Experiment, run.Results), content)
}

// ForgetRuns removes the notes of runs that [Cache.Runs] listed.
func (c *Cache) ForgetRuns(runs []Run) error {
	for _, run := range runs {
		key := KeyOf(run.Experiment, c.portable(run.Results))
		if err := os.RemoveAll(c.path(runsDir, string(key), "")); err != nil {
			return err
		}
	}
	return nil
}

// portable makes a path relative to the cache if it lies in the cache's parent.
func (c *Cache) portable(path string) string {
	if path == "" {
		return ""
	}
	path, _ = filepath.Abs(path) // with no working directory nothing would have run
	dir, _ := filepath.Abs(c.home())
	if relative, err := filepath.Rel(filepath.Dir(dir), path); err == nil && filepath.IsLocal(relative) {
		return filepath.Join("..", relative)
	}
	return path
}

// home is the cache's folder, or where it leads if it is a link, by which several projects may share it.
func (c *Cache) home() string {
	if _, err := os.Readlink(filepath.Clean(c.dir)); err == nil {
		if target, err := filepath.EvalSymlinks(c.dir); err == nil {
			return target
		}
	}
	return c.dir
}

// Runs lists the noted runs, the latest first. Its error names the notes that are damaged.
func (c *Cache) Runs() (runs []Run, err error) {
	for _, entry := range c.list(runsDir) {
		var run Run
		content, damage := c.getChecked(runsDir, Key(entry.Name))
		if damage != nil || json.Unmarshal(content, &run) != nil {
			err = cmp.Or(err, damage)
			continue
		}
		for _, path := range run.paths() {
			if *path != "" && !filepath.IsAbs(*path) {
				*path = filepath.Join(c.home(), *path)
			}
		}
		runs = append(runs, run)
	}
	slices.SortFunc(runs, func(a, b Run) int { return b.Time.Compare(a.Time) })
	return runs, err
}

// Entry is a file of the cache.
type Entry struct {
	Name, Path string // Name is its hash or key
	Size       int64
	Written    time.Time
}

func (c *Cache) list(folder string) []Entry {
	var entries []Entry
	root := filepath.Join(c.dir, folder)
	shards, _ := os.ReadDir(root) // a folder that is not there holds nothing
	for _, shard := range shards {
		if filepath.Join(folder, shard.Name()) == indexDir {
			continue
		}
		files, _ := os.ReadDir(filepath.Join(root, shard.Name()))
		for _, file := range files {
			name := file.Name()[:len(file.Name())-len(filepath.Ext(file.Name()))]
			if info, err := file.Info(); err == nil && wellFormed(name) {
				entries = append(entries, Entry{name, filepath.Join(root, shard.Name(), file.Name()), info.Size(), info.ModTime()})
			}
		}
	}
	return entries
}

// Objects lists the stored tables.
func (c *Cache) Objects() []Entry { return c.list(objectsDir) }

// Records lists the stored records.
func (c *Cache) Records() []Entry { return c.list(tasksDir) }

// Tidy removes what is made again at no cost. The cache must have been opened alone.
func (c *Cache) Tidy() error {
	err := errors.Join(os.RemoveAll(filepath.Join(c.dir, BuiltinDir)), os.RemoveAll(filepath.Join(c.dir, ClusterDir)))
	tempName := regexp.MustCompile(`^[0-9a-f]{8}-[A-Z2-7]{26,}(\.lock)?$`) // as claimTemp makes them; the folder may be older than the cache
	leftovers, _ := os.ReadDir(filepath.Join(c.dir, tempDir))
	for _, entry := range leftovers {
		if tempName.MatchString(entry.Name()) && !strings.HasPrefix(entry.Name(), filepath.Base(c.temp)) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(c.dir, tempDir, entry.Name())))
		}
	}
	return err
}
