// Package realdata gives tests the real market data and reference values that
// TICKPAPER_TESTDATA points at. Those files cannot be shipped with the project.
package realdata

import (
	"compress/gzip"
	"encoding/csv"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

// Path returns the absolute path of a file such as "data/ibm-1990/ibm.csv.gz".
// If TICKPAPER_TESTDATA is not set it skips the test, or fails it under CI.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("TICKPAPER_TESTDATA")
	if root == "" {
		testkit.Lacks(tb, "needs %s; set TICKPAPER_TESTDATA to the folder that holds it", name)
	}
	if _, err := os.Stat(root); err != nil {
		tb.Fatalf("TICKPAPER_TESTDATA: %v", err)
	}
	path, err := filepath.Abs(filepath.Join(root, name))
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// Row is one line of a CSV file, by column name.
type Row map[string]string

// Float parses a cell. An empty cell is NaN.
func (r Row) Float(tb testing.TB, column string) float64 {
	tb.Helper()
	cell, ok := r[column]
	if !ok {
		tb.Fatalf("no column %q", column)
	}
	if cell == "" {
		return math.NaN()
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		tb.Fatal(err)
	}
	return value
}

// Rows reads a plain or gzipped CSV file with a header.
func Rows(tb testing.TB, name string) []Row {
	tb.Helper()
	file, err := os.Open(Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	var text io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			tb.Fatal(err)
		}
	}
	records, err := csv.NewReader(text).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	rows := make([]Row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = make(Row, len(record))
		for j, cell := range record {
			rows[i][records[0][j]] = cell
		}
	}
	return rows
}

// Column reads one numeric column of a CSV file.
func Column(tb testing.TB, name, column string) []float64 {
	tb.Helper()
	rows := Rows(tb, name)
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = row.Float(tb, column)
	}
	return values
}
