package cache

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tickpaper/tickpaper/pipeline/table"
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

// ObjectPath returns where the table with a hash is stored.
func (c *Cache) ObjectPath(hash Hash) string { return c.path(objectsDir, string(hash), ".arrow") }

// Put stores a table.
func (c *Cache) Put(t *table.Table) (Hash, error) {
	file, err := c.create()
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	buffer := bufio.NewWriterSize(io.MultiWriter(file, sum), 32<<10)
	if err = t.WriteArrow(buffer); err == nil {
		err = buffer.Flush()
	}
	hash := Hash(hex.EncodeToString(sum.Sum(nil)))
	return hash, commit(file, c.ObjectPath(hash), err)
}

// Get checks a table against its hash and reads it. Arrow itself notices no flipped bit.
func (c *Cache) Get(hash Hash) (*table.Table, error) {
	path := c.ObjectPath(hash)
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, damaged(path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	if found, err := hashReader(file); err != nil || found != hash {
		return nil, damaged(path)
	}
	return table.ReadArrow(file)
}

func damaged(path string) error { return fmt.Errorf("the cache file %s %w", path, ErrDamaged) }

// PutRecord stores what a task made.
func (c *Cache) PutRecord(key Key, record []byte) error { return c.putChecked(tasksDir, key, record) }

// GetRecord returns what a task made, or nil if the key is unknown.
func (c *Cache) GetRecord(key Key) ([]byte, error) { return c.getChecked(tasksDir, key) }

// checksum opens a small file. It covers the file's name too.
func checksum(key Key, content []byte) []byte {
	sum := crc32.Update(crc32.ChecksumIEEE([]byte(key)), crc32.IEEETable, content)
	return append(hex.AppendEncode(nil, []byte{byte(sum >> 24), byte(sum >> 16), byte(sum >> 8), byte(sum)}), '\n')
}

func (c *Cache) putChecked(folder string, key Key, content []byte) error {
	return c.write(c.path(folder, string(key), ""), append(checksum(key, content), content...))
}

func (c *Cache) getChecked(folder string, key Key) ([]byte, error) {
	path := c.path(folder, string(key), "")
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
