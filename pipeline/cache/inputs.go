package cache

import (
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	// settled is how old a file's times must be to vouch for it: some file systems count in 2 s.
	settled = 3 * time.Second
	// smallFile is the size under which hashing is as quick as reading the hash from a file of its own.
	smallFile = 64 << 10
)

// Input is a user's file as this process first saw it.
type Input struct {
	Path string
	Hash Hash
	Size int64

	stamp  string
	recent bool
	// memo is the key under which the hash may be remembered, if the stamp vouches for it.
	memo Key
}

// Input hashes a user's file, once a process. Size, mtime, ctime and inode together
// spare hashing it again in a later one.
func (c *Cache) Input(path string) (Input, error) {
	look, _ := c.inputs.LoadOrStore(path, sync.OnceValues(func() (Input, error) { return c.hashInput(path) }))
	return look.(func() (Input, error))()
}

func (c *Cache) hashInput(path string) (Input, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Input{}, err
	}
	if !info.Mode().IsRegular() {
		return Input{}, fmt.Errorf("%s is not a plain file", path)
	}
	stamp, changed, complete := stampOf(path, info)
	in := Input{Path: path, Size: info.Size(), stamp: stamp, recent: !complete || time.Since(changed) < settled}
	memo := KeyOf(stamp)
	if !in.recent {
		in.Hash = c.remembered(memo, in.Size)
	}
	if in.Hash != "" {
		in.memo = memo
		return in, nil
	}
	in.Hash, err = HashFile(path)
	if err != nil || in.recent || !in.Unchanged() {
		return in, err
	}
	in.memo = memo
	if in.Size > smallFile {
		_ = c.putChecked(filesDir, memo, []byte(in.Hash)) // only a shortcut
	}
	return in, nil
}

// remembered returns the hash that an earlier process found, or "".
func (c *Cache) remembered(memo Key, size int64) Hash {
	known := c.indexed(memo)
	if known == nil && size > smallFile {
		known, _ = c.getChecked(filesDir, memo) // if damaged, hash again
	}
	return Hash(known)
}

// Unchanged reports whether the file has been left alone since it was hashed.
func (in Input) Unchanged() bool {
	info, err := os.Stat(in.Path)
	if err != nil {
		return false
	}
	if stamp, _, _ := stampOf(in.Path, info); stamp != in.stamp {
		return false
	}
	if !in.recent {
		return true
	}
	hash, err := HashFile(in.Path)
	return err == nil && hash == in.Hash
}

func plainStamp(info os.FileInfo) string {
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}
