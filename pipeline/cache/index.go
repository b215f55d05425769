package cache

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
)

// indexDir lies among the records, so that whoever deletes those deletes their copies too.
var indexDir = filepath.Join(tasksDir, "index")

// Index is one file with copies of the records, and of the hashes of input files, that an
// experiment's last run used. It spares a run with nothing to do a file for each task.
//
// The records' own files stay the truth. An index is written whole, from those files, and
// what it lacks is sought there, so no other run, Slurm job or kill can make it wrong.
// Whatever removes or replaces a record drops all indexes.
type Index struct {
	cache   *Cache
	key     Key
	entries map[Key][]byte
}

// LoadIndex makes the cache answer from the named index where it can. If that is damaged,
// it returns an error and an empty index.
func (c *Cache) LoadIndex(name string) (*Index, error) {
	x := &Index{cache: c, key: KeyOf(name)}
	content, err := readChecked(x.path(), x.key)
	x.entries = parseIndex(content)
	c.indexMutex.Lock()
	defer c.indexMutex.Unlock()
	c.indexes = append(c.indexes, x)
	return x, err
}

func (x *Index) path() string { return filepath.Join(x.cache.dir, indexDir, string(x.key)) }

// Close makes the cache stop answering from the index.
func (x *Index) Close() {
	c := x.cache
	c.indexMutex.Lock()
	defer c.indexMutex.Unlock()
	c.indexes = slices.DeleteFunc(c.indexes, func(other *Index) bool { return other == x })
}

// An entry is a key, the length of its content in 4 bytes, and that content.
const (
	keySize   = 64
	entryHead = keySize + 4
)

func parseIndex(content []byte) map[Key][]byte {
	const usualEntry = 300 // bytes
	entries := make(map[Key][]byte, len(content)/usualEntry)
	for len(content) >= entryHead {
		end := entryHead + int(binary.LittleEndian.Uint32(content[keySize:]))
		if end > len(content) {
			return nil
		}
		entries[Key(content[:keySize])] = content[entryHead:end:end]
		content = content[end:]
	}
	return entries
}

func appendEntry(index []byte, key Key, content []byte) []byte {
	index = append(index, key...)
	index = binary.LittleEndian.AppendUint32(index, uint32(len(content)))
	return append(index, content...)
}

// indexed returns what a loaded index has under a key, or nil.
func (c *Cache) indexed(key Key) []byte {
	c.indexMutex.RLock()
	defer c.indexMutex.RUnlock()
	for _, x := range c.indexes {
		if content, found := x.entries[key]; found {
			return content
		}
	}
	return nil
}

// Save writes the index anew for some records and inputs, unless it serves them as it is.
func (x *Index) Save(records []Key, inputs []Input) error {
	c := x.cache
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool { return in.memo == "" })
	if x.serves(records, inputs) {
		return nil
	}
	var index []byte
	for _, key := range slices.Compact(slices.Sorted(slices.Values(records))) {
		content, _ := c.GetRecord(key) // a damaged one is left out, and found by the next run
		if content != nil {
			index = appendEntry(index, key, content)
		}
	}
	for _, in := range inputs {
		index = appendEntry(index, in.memo, []byte(in.Hash))
	}
	if err := c.upgrade(); err != nil {
		return err
	}
	return c.write(x.path(), append(checksum(x.key, index), index...))
}

// serves reports whether the index holds all that is wanted, and not much more.
func (x *Index) serves(records []Key, inputs []Input) bool {
	x.cache.indexMutex.RLock()
	defer x.cache.indexMutex.RUnlock()
	lacksRecord := slices.ContainsFunc(records, func(key Key) bool { return x.entries[key] == nil })
	lacksInput := slices.ContainsFunc(inputs, func(in Input) bool { return x.entries[in.memo] == nil })
	return !lacksRecord && !lacksInput && len(x.entries) <= 2*(len(records)+len(inputs))
}

// DropIndexes removes all indexes. The next run of each experiment writes its own again.
func (c *Cache) DropIndexes() error {
	c.indexMutex.Lock()
	defer c.indexMutex.Unlock()
	for _, x := range c.indexes {
		x.entries = nil
	}
	for _, path := range c.indexPaths() {
		if err := os.Remove(path); err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	return nil
}

// DamagedIndexes lists the paths of the indexes that fail their check.
func (c *Cache) DamagedIndexes() []string {
	return slices.DeleteFunc(c.indexPaths(), func(path string) bool {
		_, err := readChecked(path, Key(filepath.Base(path)))
		return err == nil
	})
}

func (c *Cache) indexPaths() (paths []string) {
	entries, _ := os.ReadDir(filepath.Join(c.dir, indexDir)) // no folder, no indexes
	for _, entry := range entries {
		if wellFormed(entry.Name()) {
			paths = append(paths, filepath.Join(c.dir, indexDir, entry.Name()))
		}
	}
	return paths
}
