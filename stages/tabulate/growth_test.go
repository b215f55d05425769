//go:build unix

package tabulate

import (
	"fmt"
	"math"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// BenchmarkGrowth reports the CPU time of a table of 8,000 panels, columns or notices over that of one of 800.
func BenchmarkGrowth(b *testing.B) {
	for _, c := range []struct{ name, with string }{
		{"panels", "{rows: r, panels: g}"}, {"columns", "{rows: r, columns: g}"}, {"notices", "{rows: g, columns: r}"},
	} {
		b.Run(c.name, func(b *testing.B) {
			cost := func(groups, times int) float64 {
				in := grouped(groups, c.name == "notices")
				start := cputime.Seconds(b)
				for range times {
					stagetest.Run(b, stagetest.Call{Stage: "tabulate", In: in, With: c.with})
				}
				return (cputime.Seconds(b) - start) / float64(times)
			}
			var small, large float64
			for b.Loop() {
				small += cost(800, 10)
				large += cost(8000, 1)
			}
			b.ReportMetric(large/small, "ratio")
		})
	}
}

// grouped has ten rows for each group, and may have a notice of its own on each.
func grouped(groups int, noticed bool) *table.Table {
	var g, r []int64
	var values []float64
	var marks table.Marks
	for i := range int64(10 * groups) {
		g = append(g, i/10)
		r = append(r, i%10)
		values = append(values, math.Sin(float64(i)))
		if noticed && i%10 == 0 {
			marks.Notices = append(marks.Notices, table.Notice{Labels: table.Labels{{Name: "g", Value: fmt.Sprint(i / 10)}}, Text: fmt.Sprint("notice ", i)})
		}
	}
	return table.Of(table.IntColumn("g", g), table.IntColumn("r", r), table.FloatColumn("value", values)).Marked(marks)
}
