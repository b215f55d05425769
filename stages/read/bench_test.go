//go:build unix

package read

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/tickfile"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// writeTrades simulates a file in the highfrequency package's layout, with the
// symbols interleaved. Each symbol trades about 20,000 times a day.
func writeTrades(path string, rows, symbols int) {
	file := must(os.Create(path))
	out := bufio.NewWriterSize(file, 1<<20)
	random := rand.New(rand.NewPCG(1, 2))
	names, cents := make([]string, symbols), make([]int, symbols)
	for i := range names {
		names[i], cents[i] = fmt.Sprintf("S%03d", i), 15000
	}
	conditions := []string{"", "", "F", "I", "F I", "T"}
	must(out.WriteString("DT,EX,SYMBOL,COND,SIZE,PRICE,CORR\n"))
	open, elapsed := time.Date(2018, 1, 2, 9, 30, 0, 0, time.UTC), time.Duration(0)
	var line []byte
	for range rows {
		if elapsed += time.Duration(random.ExpFloat64() * 1.17e9 / float64(symbols)); elapsed > 390*time.Minute {
			open, elapsed = open.AddDate(0, 0, 1), 0
		}
		i := random.IntN(symbols)
		cents[i] = max(100, cents[i]+random.IntN(3)-1)
		line = open.Add(elapsed).AppendFormat(line[:0], "2006-01-02 15:04:05.000000,")
		line = append(append(append(line, "NPTZDK"[random.IntN(6)], ','), names[i]...), ',')
		line = append(append(line, conditions[random.IntN(len(conditions))]...), ',')
		line = append(strconv.AppendInt(line, int64(1+random.ExpFloat64()*200), 10), ',')
		must(out.Write(append(strconv.AppendFloat(line, float64(cents[i])/100, 'f', -1, 64), ",0\n"...)))
	}
	check(out.Flush())
	check(file.Close())
}

// BenchmarkReadTicks reads two million trades into sorted tables on one core, in CPU
// time. Where R has data.table, fread reads the same file, and x-fread is the ratio.
func BenchmarkReadTicks(b *testing.B) {
	const rows = 2_000_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, symbols := range []int{1, 100} {
		b.Run(fmt.Sprintf("symbols=%d", symbols), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "simulated.csv")
			writeTrades(path, rows, symbols)
			megabytes, seconds := float64(must(os.Stat(path)).Size())/1e6, 0.0
			for b.Loop() {
				debug.FreeOSMemory() // so that each pass pays for its memory, as a new process does
				start := cputime.Seconds(b)
				data := must(tickfile.Read(b.Context(), []string{path}, tickfile.Settings{}, func() (string, error) { return b.TempDir(), nil }))
				read := 0
				check(data.Parts(tickfile.Trades, func(part *table.Table) { read += part.Len() }))
				if data.Close(); read != rows {
					b.Fatalf("read %d rows", read)
				}
				seconds += cputime.Seconds(b) - start
			}
			seconds /= float64(b.N)
			b.ReportMetric(megabytes/seconds, "MB/cpu-s")
			printed, err := exec.CommandContext(b.Context(), "Rscript", "../../bench/peers/fread.R", path).Output()
			if err != nil {
				b.Logf("no comparison with fread: %v", err)
				return
			}
			peer := must(strconv.ParseFloat(strings.TrimSpace(string(printed)), 64))
			b.ReportMetric(megabytes/peer, "fread-MB/cpu-s")
			b.ReportMetric(peer/seconds, "x-fread")
		})
	}
}
