package cache

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache/internal/packed"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// HashTable returns the hash under which Put stores a table. It is that of the
// table's canonical content, and so does not depend on how the file is compressed.
func HashTable(t *table.Table) Hash {
	sum := packed.Sum(t)
	return Hash(hex.EncodeToString(sum[:]))
}

// ObjectPath returns where the table with a hash is stored.
func (c *Cache) ObjectPath(hash Hash) string { return c.path(objectsDir, string(hash), ".arrow") }

// Put stores a table, unless a sound copy is there.
func (c *Cache) Put(t *table.Table) (Hash, error) {
	hash := HashTable(t)
	if err := c.upgrade(); err != nil {
		return "", err
	}
	if c.holds(hash) {
		return hash, nil
	}
	return hash, c.writeTable(c.ObjectPath(hash), hash, t)
}

func (c *Cache) writeTable(path string, hash Hash, t *table.Table) error {
	file, err := c.create()
	if err != nil {
		return err
	}
	err = packed.Write(file, t, string(hash))
	return commit(file, path, err)
}

// Spill keeps a table with that hash in a file that lasts at most as long as the process.
func (c *Cache) Spill(hash Hash, t *table.Table) error {
	return c.writeTable(c.spillPath(hash), hash, t)
}

// Spilled returns a table that Spill kept, or nil if there is no sound one.
func (c *Cache) Spilled(hash Hash) *table.Table {
	content, release, err := readWhole(c.spillPath(hash))
	if err != nil {
		return nil
	}
	defer release()
	if !packed.Sealed(content, string(hash)) {
		return nil
	}
	t, _ := packed.Read(content, everyColumn)
	return t
}

func (c *Cache) spillPath(hash Hash) string {
	return filepath.Join(c.temp, filepath.Base(c.ObjectPath(hash)))
}

func (c *Cache) holds(hash Hash) bool {
	content, release, err := readWhole(c.ObjectPath(hash))
	if err != nil {
		return false
	}
	defer release()
	return packed.Sealed(content, string(hash))
}

// Get checks a table's file and reads it. Arrow itself notices no flipped bit.
func (c *Cache) Get(hash Hash) (*table.Table, error) {
	t, _, err := c.get(hash, everyColumn)
	return t, err
}

// GetColumns is Get for those of the named columns that the table has, in the table's
// order and with all its marks. The whole file is checked, but no other column is decoded.
func (c *Cache) GetColumns(hash Hash, names []string) (*table.Table, error) {
	t, _, err := c.get(hash, func(name string) bool { return slices.Contains(names, name) })
	return t, err
}

// Check is the thorough form of the check that Get makes: it hashes the table's content again.
func (c *Cache) Check(hash Hash) error {
	t, sealed, err := c.get(hash, everyColumn)
	if err == nil && sealed && HashTable(t) != hash {
		return damaged(c.ObjectPath(hash))
	}
	return err
}

func everyColumn(string) bool { return true }

// get reads a file of either format. One of format 1 has no seal, and is named by the hash of its bytes.
func (c *Cache) get(hash Hash, wanted func(column string) bool) (t *table.Table, sealed bool, err error) {
	content, release, err := readWhole(c.ObjectPath(hash))
	if err != nil {
		return nil, false, err
	}
	defer release()
	if packed.Sealed(content, string(hash)) {
		t, err = packed.Read(content, wanted)
		if err != nil {
			return nil, true, damaged(c.ObjectPath(hash))
		}
		return t, true, nil
	}
	if HashBytes(content) != hash {
		return nil, false, damaged(c.ObjectPath(hash))
	}
	t, err = table.ReadArrow(bytes.NewReader(content))
	if err != nil {
		return nil, false, err
	}
	return t.Without(slices.DeleteFunc(t.Names(), wanted)...), false, nil
}

var fileBuffers = sync.Pool{New: func() any { return new([]byte) }}

// readWhole reads a table's file into a buffer that is used again after release.
func readWhole(path string) (content []byte, release func(), err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, damaged(path)
	}
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, nil, err
	}
	buffer := fileBuffers.Get().(*[]byte)
	*buffer = slices.Grow((*buffer)[:0], int(info.Size()))
	content = (*buffer)[:info.Size()]
	if _, err := io.ReadFull(file, content); err != nil {
		return nil, nil, damaged(path)
	}
	return content, func() { fileBuffers.Put(buffer) }, nil
}
