package cache

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

// indexedCache has the record "one" under its key, and in the index "e".
func indexedCache(t *testing.T) (dir string, key Key) {
	dir = t.TempDir()
	key = KeyOf("task")
	c := openAt(t, dir)
	index, err := c.LoadIndex("e")
	must(t, err)
	must(t, c.PutRecord(key, []byte("one")))
	must(t, index.Save([]Key{key, key, KeyOf("unknown")}, nil))
	return dir, key
}

func wantRecord(t *testing.T, c *Cache, key Key, want string) {
	t.Helper()
	if got, err := c.GetRecord(key); string(got) != want || err != nil {
		t.Fatalf("the record is %q, want %q: %v", got, want, err)
	}
}

func TestAnIndexStandsInForRecordsUntilItIsDropped(t *testing.T) {
	dir, key := indexedCache(t)
	c := openAt(t, dir)
	if len(c.Records()) != 1 {
		t.Fatalf("the records are %v", c.Records())
	}
	must(t, os.Remove(c.Records()[0].Path))
	_, err := c.LoadIndex("e")
	must(t, err)
	wantRecord(t, c, key, "one")
	must(t, openAt(t, dir).PutRecord(KeyOf("unknown"), []byte("from another process")))
	wantRecord(t, c, KeyOf("unknown"), "from another process")
	must(t, c.DropIndexes())
	wantRecord(t, c, key, "")
}

func TestAReplacedRecordLeavesNoCopyBehind(t *testing.T) {
	dir, key := indexedCache(t)
	c := openAt(t, dir)
	_, err := c.LoadIndex("e")
	must(t, err)
	must(t, c.PutRecord(key, []byte("two")))
	wantRecord(t, c, key, "two")
	later := openAt(t, dir)
	_, err = later.LoadIndex("e")
	must(t, err)
	wantRecord(t, later, key, "two")
}

func TestADamagedIndexIsFoundAndLosesNothing(t *testing.T) {
	dir, key := indexedCache(t)
	c := openAt(t, dir)
	eachDamage(t, c.indexPaths()[0], func() {
		index, err := c.LoadIndex("e")
		if !errors.Is(err, ErrDamaged) || len(c.DamagedIndexes()) != 1 {
			t.Fatalf("a damaged index gives the error %v", err)
		}
		defer index.Close()
		wantRecord(t, c, key, "one")
	})
}

func TestAnIndexRemembersOnlySettledInputs(t *testing.T) {
	c := openAt(t, t.TempDir())
	fresh := filepath.Join(t.TempDir(), "fresh.csv")
	write(t, fresh, "1")
	var inputs []Input
	for _, path := range []string{fresh, "index_test.go"} {
		in, err := c.Input(path)
		must(t, err)
		inputs = append(inputs, in)
	}
	if !inputs[0].recent || inputs[1].recent {
		t.Skip("the files' times do not tell them apart here")
	}
	index, err := c.LoadIndex("e")
	must(t, err)
	must(t, index.Save(nil, inputs))
	index, err = c.LoadIndex("e")
	must(t, err)
	if len(index.entries) != 1 || c.remembered(inputs[1].memo, 0) != inputs[1].Hash {
		t.Errorf("the index holds %q", index.entries)
	}
}
