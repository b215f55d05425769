package clean

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type ports = map[string]*table.Table

func cleaned(tb testing.TB, with string, in ports) stagetest.Result {
	tb.Helper()
	return stagetest.Run(tb, stagetest.Call{Stage: "clean", With: "{" + with + "}", Ports: in})
}

// ticks is ticksIn for New York.
func ticks(header string, rows ...string) *table.Table {
	return ticksIn(market.NewYork, header, rows...)
}

// ticksIn builds a table from comma-separated rows that start with a local time,
// which is on 2018-01-02 unless it has a date.
func ticksIn(zone, header string, rows ...string) *table.Table {
	location, _ := market.LoadZone(zone)
	var columns []*table.Column
	for k, name := range strings.Split("time,"+header, ",") {
		texts, numbers, stamps := make([]string, len(rows)), make([]float64, len(rows)), make([]int64, len(rows))
		for i, row := range rows {
			texts[i] = strings.Split(row, ",")[k]
			var err error
			if numbers[i], err = strconv.ParseFloat(texts[i], 64); err != nil {
				numbers[i] = math.NaN()
			}
			if k == 0 && !strings.Contains(texts[i], "-") {
				texts[i] = "2018-01-02 " + texts[i]
			}
			at, _ := time.ParseInLocation(time.DateTime, texts[i], location)
			stamps[i] = at.UnixNano()
		}
		switch name {
		case "time":
			columns = append(columns, table.TimeColumn(name, stamps, zone))
		case "symbol", "exchange", "condition", "correction", "cancel", "market_maker", hoursColumn:
			columns = append(columns, table.StringColumn(name, texts))
		default:
			columns = append(columns, table.FloatColumn(name, numbers))
		}
	}
	return table.Of(columns...)
}

// expectNotices checks that there is one notice for each text, and that it holds that text.
func expectNotices(t *testing.T, got stagetest.Result, texts ...string) {
	t.Helper()
	if !slices.EqualFunc(got.Warnings, texts, strings.Contains) {
		t.Errorf("the notices are %q, want %q", got.Warnings, texts)
	}
}

// every returns rows with the same cells at steps from one local time to another, both included.
func every(step time.Duration, from, to, cells string) []string {
	const layout = "2006-01-02 15:04"
	start, _ := time.Parse(layout, from)
	end, _ := time.Parse(layout, to)
	var rows []string
	for at := start; !at.After(end); at = at.Add(step) {
		rows = append(rows, at.Format(time.DateTime)+","+cells)
	}
	return rows
}

// expect compares columns with rows written as "a,b c,d".
func expect(t *testing.T, out *table.Table, columns, want string) {
	t.Helper()
	if out == nil {
		t.Fatalf("no output, want %s", want)
	}
	rows := make([]string, out.Len())
	for i := range rows {
		var cells []string
		for name := range strings.SplitSeq(columns, ",") {
			cells = append(cells, out.Find(name).Text(i))
		}
		rows[i] = strings.Join(cells, ",")
	}
	if got := strings.Join(rows, " "); got != want {
		t.Errorf("%s:\n got %s\nwant %s", columns, got, want)
	}
}
