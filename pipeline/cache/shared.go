package cache

import (
	"os"
	"path/filepath"
	"sync"
)

// ClusterDir is the folder of the cache that holds a cluster's jobs and their logs.
const ClusterDir = "slurm"

// hostPrefix opens the names of this machine's temporary folders. Only those are
// swept, since on some shared file systems another machine's locks look free.
var hostPrefix = sync.OnceValue(func() string {
	host, _ := os.Hostname() // machines without a name count as one
	return string(KeyOf(host)[:8]) + "-"
})

// Refresh makes a network file system forget that it found no record under a key.
// NFS remembers that for up to a minute, unless the folder is opened.
func (c *Cache) Refresh(key Key) {
	shard := filepath.Dir(c.path(tasksDir, string(key), ""))
	for _, dir := range []string{c.dir, filepath.Dir(shard), shard} {
		if folder, err := os.Open(dir); err == nil {
			_ = folder.Close()
		}
	}
}
