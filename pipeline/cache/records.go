package cache

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"path/filepath"
)

// ErrDamaged marks a cache file that is not as it was written, or a table that is gone.
var ErrDamaged = errors.New("is damaged or missing")

func (c *Cache) path(folder, name, extension string) string {
	if !wellFormed(name) {
		name = "malformed"
	}
	const separator = string(filepath.Separator)
	return c.dir + separator + folder + separator + name[:2] + separator + name + extension
}

func damaged(path string) error { return fmt.Errorf("the cache file %s %w", path, ErrDamaged) }

// PutRecord stores what a task made.
func (c *Cache) PutRecord(key Key, record []byte) error {
	if err := c.upgrade(); err != nil {
		return err
	}
	if c.indexed(key) != nil {
		if err := c.DropIndexes(); err != nil {
			return err
		}
	}
	return c.putChecked(tasksDir, key, record)
}

// GetRecord returns what a task made, or nil if the key is unknown.
func (c *Cache) GetRecord(key Key) ([]byte, error) {
	if record := c.indexed(key); record != nil {
		return record, nil
	}
	return c.getChecked(tasksDir, key)
}

// checksum opens a small file. It covers the file's name too.
func checksum(key Key, content []byte) []byte {
	sum := crc32.Update(crc32.ChecksumIEEE([]byte(key)), crc32.IEEETable, content)
	return append(hex.AppendEncode(nil, []byte{byte(sum >> 24), byte(sum >> 16), byte(sum >> 8), byte(sum)}), '\n')
}

func (c *Cache) putChecked(folder string, key Key, content []byte) error {
	return c.write(c.path(folder, string(key), ""), append(checksum(key, content), content...))
}

func (c *Cache) getChecked(folder string, key Key) ([]byte, error) {
	return readChecked(c.path(folder, string(key), ""), key)
}

// readChecked returns nil for a file that is not there.
func readChecked(path string, key Key) ([]byte, error) {
	stored, err := readSmall(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	sum, content, _ := bytes.Cut(stored, []byte("\n"))
	if err != nil || !bytes.Equal(sum, bytes.TrimSpace(checksum(key, content))) {
		return nil, damaged(path)
	}
	return content, nil
}
