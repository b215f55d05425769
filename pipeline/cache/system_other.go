//go:build !unix

package cache

import (
	"os"
	"time"
)

// stampOf has no ctime to go by here, so inputs are hashed on every run.
func stampOf(_ string, info os.FileInfo) (stamp string, changed time.Time, complete bool) {
	return plainStamp(info), info.ModTime(), false
}

func readSmall(path string) ([]byte, error) { return os.ReadFile(path) }
