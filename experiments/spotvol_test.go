package experiments_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/cli"
)

// Two days of minute bars, the second a half day, with ten minutes missing and five at one price.
func TestSpotvolCountsGapsZerosAndAHalfDay(t *testing.T) {
	var bars strings.Builder
	bars.WriteString("symbol,time,open,high,low,close,volume\n")
	for day := 2; day <= 3; day++ {
		price := 100.0
		for minute := range 390 {
			open := price
			if day == 2 && minute >= 50 && minute < 60 {
				continue
			}
			if day == 3 || minute < 100 || minute >= 105 {
				price = 200.1 - price
			}
			end := time.Date(2025, time.July, day, 9, 31+minute, 0, 0, time.UTC).Format(time.DateTime)
			fmt.Fprintf(&bars, "SPY,%s,%.2f,100.10,100.00,%.2f,100\n", end, open, price)
		}
	}
	folder := t.TempDir()
	data := filepath.Join(folder, "bars.csv")
	if err := os.WriteFile(data, []byte(bars.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	if code := cli.Main([]string{"run", "spotvol", "--data", data, "--only", "table-counts", "--results", folder, "--cache", t.TempDir()}, nil); code != 0 {
		t.Fatalf("exit code %d", code)
	}
	counts, err := os.ReadFile(filepath.Join(folder, "spotvol", "table-counts.csv"))
	// days, short days, intervals, missing, zero, truncated, blocks, empty blocks
	if want := "SPY,2025-07,2,1,600,10,5,0,120,3"; err != nil || !strings.Contains(string(counts), want) {
		t.Errorf("%v; the counts lack %s:\n%s", err, want, counts)
	}
}
