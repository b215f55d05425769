package upkeep

import (
	"errors"
	"os"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// Sweep is a cache's files, parted into those that stay and those that go.
type Sweep struct {
	// Needed is the size of what current results rest on, and Spared of what else stays.
	Needed, Spared int64
	// Doomed lists records before tables, so that no record outlives a table that it names.
	Doomed []cache.Entry
}

type marker struct {
	cache   *cache.Cache
	records map[cache.Key]cache.Entry
	objects map[cache.Hash]cache.Entry
}

// Mark keeps what the manifests in the experiments' folders need. While the cache is then under
// limit bytes, it keeps other tasks too, the latest first.
func Mark(c *cache.Cache, dirs []string, limit int64) (Sweep, error) {
	m := marker{c, map[cache.Key]cache.Entry{}, map[cache.Hash]cache.Entry{}}
	records, objects := c.Records(), c.Objects()
	for _, entry := range records {
		m.records[cache.Key(entry.Name)] = entry
	}
	for _, entry := range objects {
		m.objects[cache.Hash(entry.Name)] = entry
	}
	roots, err := rootsOf(dirs)
	if err != nil {
		return Sweep{}, err
	}
	var sweep Sweep
	for _, key := range roots {
		sweep.Needed += m.keep(key, 1<<62)
	}
	slices.SortStableFunc(records, func(a, b cache.Entry) int { return b.Written.Compare(a.Written) })
	for _, entry := range records {
		sweep.Spared += m.keep(cache.Key(entry.Name), limit-sweep.Needed-sweep.Spared)
	}
	sweep.Doomed = slices.Concat(
		slices.DeleteFunc(records, func(e cache.Entry) bool { return m.records[cache.Key(e.Name)].Path == "" }),
		slices.DeleteFunc(objects, func(e cache.Entry) bool { return m.objects[cache.Hash(e.Name)].Path == "" }),
	)
	return sweep, nil
}

func rootsOf(dirs []string) (keys []cache.Key, err error) {
	for _, dir := range dirs {
		m, err := results.Read(dir)
		if err != nil {
			return nil, err
		}
		if m == nil {
			return nil, errors.New(dir + " has lost its manifest; run the experiment again, or remove the folder")
		}
		keys = append(keys, m.Keys()...)
	}
	return keys, nil
}

// keep takes a record and its tables off the doomed lists if they fit in room, and returns their size.
func (m marker) keep(key cache.Key, room int64) int64 {
	entry, unmarked := m.records[key]
	if !unmarked || room <= 0 {
		return 0
	}
	record, _ := run.ReadRecord(m.cache, key) // a damaged one goes
	hashes := slices.Compact(slices.Sorted(slices.Values(storedHashes(record))))
	size := entry.Size
	for _, hash := range hashes {
		size += m.objects[hash].Size
	}
	if record == nil || size > room {
		return 0
	}
	delete(m.records, key)
	for _, hash := range hashes {
		delete(m.objects, hash)
	}
	return size
}

// Size adds up what goes.
func (s Sweep) Size() (size int64) {
	for _, entry := range s.Doomed {
		size += entry.Size
	}
	return size
}

// Do removes what goes. The cache must have been opened alone.
func (s Sweep) Do(c *cache.Cache) error {
	if len(s.Doomed) > 0 {
		if err := c.DropIndexes(); err != nil { // first, since they copy records
			return err
		}
	}
	for _, entry := range s.Doomed {
		if err := os.Remove(entry.Path); err != nil {
			return err
		}
	}
	return c.Tidy()
}
