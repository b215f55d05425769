//go:build unix

package cache

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// stampOf returns a text that any write to the file changes, and when it last did.
func stampOf(path string, info os.FileInfo) (stamp string, changed time.Time, complete bool) {
	var stat unix.Stat_t
	if unix.Stat(path, &stat) != nil {
		return plainStamp(info), info.ModTime(), false
	}
	changed = time.Unix(stat.Ctim.Unix())
	return fmt.Sprintln(plainStamp(info), changed.UnixNano(), stat.Dev, stat.Ino), changed, true
}

// readSmall is os.ReadFile in half the system calls, which a run with nothing to do consists of.
func readSmall(path string) ([]byte, error) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if errors.Is(err, unix.ENOENT) {
		return nil, err
	}
	if err == nil {
		var buffer [4096]byte
		n, err := unix.Read(fd, buffer[:])
		if errors.Join(err, unix.Close(fd)) == nil && n < len(buffer) {
			return slices.Clone(buffer[:n]), nil
		}
	}
	return os.ReadFile(path)
}
