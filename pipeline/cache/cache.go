// Package cache stores tables under the hash of their content, and what each task
// made under the hash of its recipe.
//
// Every file is written whole and then renamed, so a killed process leaves nothing
// half done. Files are not synced: whatever a power cut damages fails its check
// when it is read, and is computed again. Any number of processes may share a cache.
package cache

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
)

// DefaultDir is where the cache lies, under the working directory.
const DefaultDir = ".tickpaper"

// BuiltinDir is the folder of the cache into which built-in experiments are unpacked.
const BuiltinDir = "builtin"

// The file "format" holds one of these. A cache of format 1 is read as it is, and
// becomes one of format 2 with the first table or record that is added to it.
const (
	format1 = "tickpaper cache 1\n"
	format  = "tickpaper cache 2\n"
)

// The cache's folders.
const (
	objectsDir = "objects" // tables, by Hash
	tasksDir   = "tasks"   // records, by Key
	filesDir   = "files"   // hashes of input files, by their size, times and inode
	runsDir    = "runs"    // which results folders rest on this cache
	storeDir   = "store"   // what stages keep, such as downloads
	tempDir    = "tmp"     // a folder and a lock for each live process
)

// Cache is an open cache folder.
type Cache struct {
	dir      string
	inUse    *flock.Flock
	temp     string
	tempLock *flock.Flock
	inputs   sync.Map // path -> func() (Input, error)
	// inFormat1 is set while the release that wrote the cache can still use it.
	inFormat1 atomic.Bool

	indexMutex sync.RWMutex
	indexes    []*Index
}

// Open opens a cache beside any other users, creating it if need be. If a
// collection is under way it calls waiting, and waits.
func Open(ctx context.Context, dir string, waiting func()) (*Cache, error) {
	return open(ctx, dir, waiting, (*flock.Flock).TryRLock)
}

// OpenAlone is Open, but waits until nobody else uses the cache, and keeps them out.
func OpenAlone(ctx context.Context, dir string, waiting func()) (*Cache, error) {
	return open(ctx, dir, waiting, (*flock.Flock).TryLock)
}

func open(ctx context.Context, dir string, waiting func(), try func(*flock.Flock) (bool, error)) (*Cache, error) {
	c := &Cache{dir: dir, inUse: newLock(filepath.Join(dir, "lock"))}
	formatted, err := c.checkFormat()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Join(dir, tempDir), 0o777); err != nil {
		return nil, fmt.Errorf("cannot create the cache: %w", err)
	}
	locked, err := try(c.inUse)
	if err == nil && !locked {
		waiting()
	}
	for err == nil && !locked {
		time.Sleep(100 * time.Millisecond)
		locked, err = try(c.inUse)
		err = errors.Join(err, ctx.Err())
	}
	if err == nil {
		err = c.claimTemp()
	}
	if err == nil && !formatted {
		err = c.write(filepath.Join(dir, "format"), []byte(format))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot open the cache %s: %w", dir, err), c.Close())
	}
	return c, nil
}

// newLock opens its file for writing, as locks on NFS require.
func newLock(path string) *flock.Flock {
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// checkFormat refuses a later format, and a folder that holds somebody's files.
func (c *Cache) checkFormat() (formatted bool, err error) {
	found, _ := os.ReadFile(filepath.Join(c.dir, "format")) // absent or damaged, it is written again
	c.inFormat1.Store(string(found) == format1)
	if string(found) == format || string(found) == format1 {
		return true, nil
	}
	var version int
	if _, err := fmt.Sscanf(string(found), "tickpaper cache %d\n", &version); err == nil && version > 2 {
		return false, fmt.Errorf("the cache %s has format %d, from a later tickpaper; upgrade, or name another with --cache", c.dir, version)
	}
	entries, _ := os.ReadDir(c.dir)
	for _, entry := range entries {
		if !entry.IsDir() && (entry.Name() == "lock" || entry.Name() == "format") {
			return false, nil
		}
	}
	for _, entry := range entries {
		if entry.Name() != tempDir && !strings.HasPrefix(entry.Name(), ".") {
			return false, fmt.Errorf("%s holds other files and is no cache; give --cache a new or empty folder", c.dir)
		}
	}
	return false, nil
}

// upgrade comes before any write that a reader of format 1 would take for damage.
func (c *Cache) upgrade() error {
	if !c.inFormat1.Load() {
		return nil
	}
	if err := c.write(filepath.Join(c.dir, "format"), []byte(format)); err != nil {
		return err
	}
	c.inFormat1.Store(false)
	return nil
}

// claimTemp makes this process's temporary folder, and removes those of dead ones.
func (c *Cache) claimTemp() error {
	root := filepath.Join(c.dir, tempDir)
	entries, _ := os.ReadDir(root) // tidying is best effort
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".lock"); ok && strings.HasPrefix(name, hostPrefix()) {
			sweepTemp(filepath.Join(root, name))
		}
	}
	c.temp = filepath.Join(root, hostPrefix()+rand.Text())
	c.tempLock = newLock(c.temp + ".lock")
	if err := c.tempLock.Lock(); err != nil {
		return err
	}
	return os.Mkdir(c.temp, 0o777)
}

// sweepTemp removes a folder whose lock is free. A folder is made only after its
// lock is taken, so a lock with no folder may belong to a process that is starting.
func sweepTemp(dir string) {
	if _, err := os.Stat(dir); err != nil {
		return
	}
	lock := newLock(dir + ".lock")
	if free, _ := lock.TryLock(); free {
		_ = errors.Join(os.RemoveAll(dir), lock.Unlock(), os.Remove(lock.Path()))
	}
}

// Close releases the cache.
func (c *Cache) Close() error {
	if c.tempLock != nil { // what cannot be removed now is swept later
		_ = errors.Join(os.RemoveAll(c.temp), c.tempLock.Unlock(), os.Remove(c.tempLock.Path()))
	}
	return c.inUse.Unlock()
}

// Dir returns the cache's folder.
func (c *Cache) Dir() string { return c.dir }

// TempDir makes a folder that lasts at most as long as the process.
func (c *Cache) TempDir() (string, error) {
	dir, err := os.MkdirTemp(c.temp, "")
	if err != nil {
		return "", err
	}
	return filepath.Abs(dir)
}

// StoreDir returns the folder in which stages keep downloads.
func (c *Cache) StoreDir() (string, error) {
	dir := filepath.Join(c.dir, storeDir)
	return dir, os.MkdirAll(dir, 0o777)
}

// Lock waits for the named lock, which dies with the process.
func (c *Cache) Lock(name string) (unlock func(), err error) {
	lock := newLock(filepath.Join(c.dir, name+".lock"))
	return func() { _ = lock.Unlock() }, lock.Lock()
}

func (c *Cache) create() (*os.File, error) {
	return os.OpenFile(filepath.Join(c.temp, rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// commit closes a file from create and, unless writing it failed, gives it its name.
func commit(file *os.File, path string, failed error) error {
	err := errors.Join(failed, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		if err = os.MkdirAll(filepath.Dir(path), 0o777); err == nil {
			err = os.Rename(file.Name(), path)
		}
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// WriteFile writes a file atomically, by its name within the cache.
func (c *Cache) WriteFile(name string, content []byte) error {
	return c.write(filepath.Join(c.dir, name), content)
}

func (c *Cache) write(path string, content []byte) error {
	file, err := c.create()
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return commit(file, path, err)
}
