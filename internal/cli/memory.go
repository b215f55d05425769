package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
)

// byteSize is a flag such as 500MB. Its units count in 1,024s.
type byteSize int64

const units = "KMGT"

func (b *byteSize) Type() string { return "size" }

func (b *byteSize) Set(text string) error {
	number := strings.ToUpper(strings.TrimSpace(text))
	number = strings.TrimSuffix(number, "B")
	number = strings.TrimSuffix(number, "I") // as in GiB
	scale := 1.0
	if i := strings.IndexAny(number, units); i >= 0 && i == len(number)-1 {
		power := 1 + strings.IndexByte(units, number[i])
		scale = math.Pow(1024, float64(power))
		number = number[:i]
	}
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	x *= scale
	if err != nil || !(x >= 0 && x < 1<<62) {
		return errors.New("write a size such as 500MB or 4GB")
	}
	*b = byteSize(x)
	return nil
}

func (b *byteSize) String() string {
	size := float64(*b)
	unit := ""
	for i := 0; size >= 1024 && i < len(units); i++ {
		size /= 1024
		unit = units[i : i+1]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", size), ".0") + unit + "B"
}

// defaultMemory is half of what the machine or its container has, where that can be read.
func defaultMemory() byteSize {
	total := int64(8 << 30)
	if info, err := os.ReadFile("/proc/meminfo"); err == nil {
		if _, err := fmt.Sscanf(string(info), "MemTotal: %d kB", &total); err == nil {
			total <<= 10
		}
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // no file, no limit
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			total = min(total, limit)
		}
	}
	return byteSize(total / 2)
}

// ballast is never touched, so it takes no memory. It spares short-lived tables a collection each.
var ballast []byte

const (
	ballastSize = 256 << 20
	// heapGrowth is the garbage allowed, in percent of what is live. Tables hold
	// few pointers, so a collection is cheap, and the peak stays near what is live.
	heapGrowth = 40
	hugeHeap   = 512 << 20
	leastHeap  = 128 << 20
)

// tuneCollector makes the collector work harder as the heap nears the budget.
func tuneCollector(budget byteSize) {
	if os.Getenv("GOMEMLIMIT") != "" || ballast != nil {
		return
	}
	ballast = make([]byte, ballastSize)
	preferHugePages(min(int64(budget), hugeHeap))
	debug.SetMemoryLimit(ballastSize + max(int64(budget), leastHeap))
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(heapGrowth)
	}
}
