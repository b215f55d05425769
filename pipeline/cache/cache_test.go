package cache

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
}

func openAt(t *testing.T, dir string) *Cache {
	t.Helper()
	c, err := Open(t.Context(), dir, func() { t.Error("the cache was busy") })
	must(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// eachDamage cuts a file at every byte and flips a bit in every byte, and calls check after each.
func eachDamage(t *testing.T, path string, check func()) {
	whole, err := os.ReadFile(path)
	must(t, err)
	for i := range whole {
		write(t, path, string(whole[:i]))
		check()
		flipped := slices.Clone(whole)
		flipped[i] ^= 1
		write(t, path, string(flipped))
		check()
	}
}

func TestATableComesBackWholeOrNotAtAll(t *testing.T) {
	c := openAt(t, t.TempDir())
	hash, err := c.Put(table.Of(table.IntColumn("n", []int64{1 << 60, -3})))
	must(t, err)
	got, err := c.Get(hash)
	must(t, err)
	if !slices.Equal(got.Find("n").Ints(), []int64{1 << 60, -3}) {
		t.Errorf("got %v", got.Find("n").Ints())
	}
	again, err := c.Put(got)
	if err != nil || again != hash || len(c.Objects()) != 1 {
		t.Errorf("an equal table is stored as %s beside %s: %v", again, hash, err)
	}
	refused := func() {
		if _, err := c.Get(hash); !errors.Is(err, ErrDamaged) {
			t.Fatalf("a damaged table gives the error %v", err)
		}
	}
	eachDamage(t, c.ObjectPath(hash), refused)
	must(t, os.Remove(c.ObjectPath(hash)))
	refused()
}

func TestARecordComesBackWholeOrNotAtAll(t *testing.T) {
	c := openAt(t, t.TempDir())
	key := KeyOf("task")
	if record, err := c.GetRecord(key); record != nil || err != nil {
		t.Fatalf("an unknown key gives %q, %v", record, err)
	}
	for _, want := range []string{strings.Repeat("long\n", 2000), `{"rows": 3}`} {
		must(t, c.PutRecord(key, []byte(want)))
		if got, err := c.GetRecord(key); string(got) != want || err != nil {
			t.Fatalf("got %d of %d bytes, %v", len(got), len(want), err)
		}
	}
	path := c.Records()[0].Path
	stored, err := os.ReadFile(path)
	must(t, err)
	write(t, c.path(tasksDir, string(KeyOf("other")), ""), string(stored))
	if _, err := c.GetRecord(KeyOf("other")); !errors.Is(err, ErrDamaged) {
		t.Errorf("a record under another's key gives the error %v", err)
	}
	eachDamage(t, path, func() {
		if _, err := c.GetRecord(key); !errors.Is(err, ErrDamaged) {
			t.Fatalf("a damaged record gives the error %v", err)
		}
	})
}

func TestDifferentRecipesHaveDifferentKeys(t *testing.T) {
	seen := map[Key]bool{}
	for _, recipe := range [][]string{nil, {""}, {"", ""}, {"ab"}, {"a", "b"}, {"b", "a"}, {"ab", ""}, {"a\x01b"}} {
		if seen[KeyOf(recipe...)] {
			t.Errorf("%q has another recipe's key", recipe)
		}
		seen[KeyOf(recipe...)] = true
	}
	// Stored caches rest on this encoding: each text after its length.
	if KeyOf("a", "bc") != Key(HashBytes([]byte("\x01a\x02bc"))) {
		t.Error("the encoding of recipes has changed")
	}
}

func TestNoNameLeadsOutOfTheCache(t *testing.T) {
	c := openAt(t, t.TempDir())
	for _, name := range []Hash{"", "../../x", Hash(strings.Repeat("../", 21) + "x")} {
		if path := filepath.Clean(c.ObjectPath(name)); !strings.HasPrefix(path, filepath.Join(c.Dir(), objectsDir)) {
			t.Errorf("%q leads to %s", name, path)
		}
	}
}

func TestOpenRefusesWhatIsNotItsCache(t *testing.T) {
	for name, want := range map[string]string{"notes.txt": "is no cache", "format": "from a later tickpaper"} {
		dir := t.TempDir()
		write(t, filepath.Join(dir, name), "tickpaper cache 3\n")
		if _, err := Open(t.Context(), dir, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("beside %s: %v", name, err)
		}
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("beside %s it wrote %v", name, entries)
		}
	}
}

func TestOpenAloneWaitsForOtherUsers(t *testing.T) {
	dir := t.TempDir()
	users := []*Cache{openAt(t, dir), openAt(t, dir)}
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	if _, err := OpenAlone(ctx, dir, giveUp); !errors.Is(err, context.Canceled) {
		t.Fatalf("beside two users: %v", err)
	}
	alone, err := OpenAlone(t.Context(), dir, func() { must(t, errors.Join(users[0].Close(), users[1].Close())) })
	must(t, err)
	must(t, alone.Close())
}

func TestOnlyADeadProcessLosesItsTemporaryFolder(t *testing.T) {
	dir := t.TempDir()
	living, err := openAt(t, dir).TempDir()
	must(t, err)
	dead := openAt(t, dir)
	must(t, dead.tempLock.Unlock())
	openAt(t, dir)
	if _, err := os.Stat(living); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(dead.temp); err == nil {
		t.Error("a dead process's folder is still there")
	}
}

func TestAnEditThatKeepsSizeAndTimeIsNoticed(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(t.TempDir(), "ticks.csv")
	save := func(fill string) string {
		content := strings.Repeat(fill, smallFile+1)
		write(t, path, content)
		must(t, os.Chtimes(path, time.Unix(1e9, 0), time.Unix(1e9, 0)))
		return content
	}
	save("1")
	first, err := openAt(t, dir).Input(path)
	if err != nil || !first.Unchanged() {
		t.Fatalf("an untouched file counts as changed: %v", err)
	}
	edited := save("2")
	if first.Unchanged() {
		t.Error("the edit passes within a run")
	}
	if second, err := openAt(t, dir).Input(path); err != nil || second.Hash != HashBytes([]byte(edited)) {
		t.Errorf("the edit passes in the next run: %v", err)
	}
}

func TestNotesOfRunsMoveWithTheProject(t *testing.T) {
	root := t.TempDir()
	project := filepath.Join(root, "project")
	outside := filepath.Join(root, "ticks")
	c := openAt(t, filepath.Join(project, DefaultDir))
	for i, profile := range []string{"replaced", "older", "latest"} {
		run := Run{Experiment: "e", Results: filepath.Join(project, "results"), Data: outside, Profile: profile, Time: time.Unix(int64(i), 0)}
		if profile == "latest" {
			run.Experiment = "f"
		}
		must(t, c.PutRun(run))
	}
	must(t, c.Close())
	moved := filepath.Join(root, "moved")
	must(t, os.Rename(project, moved))
	runs, err := openAt(t, filepath.Join(moved, DefaultDir)).Runs()
	must(t, err)
	if len(runs) != 2 || runs[0].Profile != "latest" || runs[1].Profile != "older" {
		t.Fatalf("the notes are %+v", runs)
	}
	if runs[0].Results != filepath.Join(moved, "results") || runs[0].Data != outside || runs[0].Spec != "" {
		t.Errorf("the paths are %+v", runs[0])
	}
}
