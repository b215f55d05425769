package read

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// TestValuesWithoutText reads files longer than their first batch, which alone passes through text.
func TestValuesWithoutText(t *testing.T) {
	const rows = 10_000
	random := rand.New(rand.NewPCG(1, 2))
	times, sequence := make([]int64, rows), make([]int64, rows)
	bids, asks := make([]float64, rows), make([]float64, rows)
	at := int64(1709910000e9) // two days before New York's clocks change
	for i := range rows {
		at += random.Int64N(60e9)
		times[i] = at
		sequence[i] = random.Int64() >> random.IntN(63)
		bids[i] = 100 * random.Float64()
		asks[i] = []float64{bids[i] + 0.01, math.NaN(), -1.5, 7}[random.IntN(4)]
	}
	sequence[5000] = table.MissingInt
	stamps := table.TimeColumn("time", times, "America/New_York")
	want := table.Of(stamps, table.FloatColumn("bid", bids), table.FloatColumn("ask", asks), table.IntColumn("sequence", sequence))
	counted := want.With(table.IntColumn("time", times))
	var text strings.Builder
	text.WriteString("time,bid,ask,sequence\n")
	for row := range rows {
		for i, column := range counted.Columns() {
			fmt.Fprint(&text, column.Text(row), []string{",", ",", ",", "\n"}[i])
		}
	}
	files := map[string][]byte{
		"a.arrow": arrowOf(want), "a.parquet": parquetOf(want), "symbol=A/a.parquet": parquetOf(want),
		"counts.arrow": arrowOf(counted), "counts.parquet": parquetOf(counted), "counts.csv": []byte(text.String()),
	}
	for name, content := range files {
		dir := t.TempDir()
		check(os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		check(os.WriteFile(filepath.Join(dir, name), content, 0o666))
		got := stagetest.Run(t, stagetest.Call{Stage: "read.ticks", With: fmt.Sprintf("{path: %q, zone: America/New_York}", dir)}).Outputs["quotes"]
		for _, column := range want.Columns() {
			if !slices.Equal(got.Find(column.Name()).Strings(), column.Strings()) {
				t.Errorf("%s: the column %s differs", name, column.Name())
			}
		}
	}
}

func arrowOf(t *table.Table) []byte {
	var content bytes.Buffer
	check(t.WriteArrow(&content))
	return content.Bytes()
}

// parquetOf writes Time, Int and Float columns, with NaN as a value and other missing ones as nulls.
func parquetOf(t *table.Table) []byte {
	var nodes schema.FieldList
	for _, c := range t.Columns() {
		var logical schema.LogicalType = schema.NoLogicalType{}
		physical := parquet.Types.Int64
		switch c.Kind() {
		case table.Time:
			logical = schema.NewTimestampLogicalType(true, schema.TimeUnitNanos)
		case table.Float:
			physical = parquet.Types.Double
		}
		nodes = append(nodes, must(schema.NewPrimitiveNodeLogical(c.Name(), parquet.Repetitions.Optional, logical, physical, -1, -1)))
	}
	var content bytes.Buffer
	writer := file.NewParquetWriter(&content, must(schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)))
	group := writer.AppendRowGroup()
	for _, c := range t.Columns() {
		levels := slices.Repeat([]int16{1}, c.Len())
		switch chunk := must(group.NextColumn()).(type) {
		case *file.Float64ColumnChunkWriter:
			must(chunk.WriteBatch(c.Floats(), levels, nil))
		case *file.Int64ColumnChunkWriter:
			var present []int64
			for row, value := range c.Ints() {
				if c.Missing(row) {
					levels[row] = 0
				} else {
					present = append(present, value)
				}
			}
			must(chunk.WriteBatch(present, levels, nil))
		}
	}
	check(group.Close())
	check(writer.Close())
	return content.Bytes()
}
