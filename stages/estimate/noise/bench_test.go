//go:build unix

package noise

import (
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// BenchmarkEuropeanDay runs each whole stage on 33,488 real trades, with highfrequency's default constants.
func BenchmarkEuropeanDay(b *testing.B) {
	var times, dates []int64
	var prices []float64
	for _, row := range realdata.Rows(b, "data/highfrequency-misc/sampleTDataEurope.csv.gz") {
		stamp, err := time.Parse(time.DateTime, row["DT"])
		if err != nil {
			b.Fatal(err)
		}
		times = append(times, stamp.UnixNano())
		dates = append(dates, stamp.UnixNano()/market.Day)
		prices = append(prices, row.Float(b, "PRICE"))
	}
	trades := table.Of(table.TimeColumn("time", times, ""), table.DateColumn("date", dates), table.FloatColumn("price", prices))
	for name, call := range map[string]stagetest.Call{
		"two_scale":        {Stage: "estimate.two_scale", With: "{slow: 300}", In: trades},
		"robust_two_scale": {Stage: "estimate.two_scale", With: "{slow: 300, robust: true}", In: trades},
		"preaveraged":      {Stage: "estimate.preaveraged", In: trades},
	} {
		b.Run(name, func(b *testing.B) {
			start := cputime.Seconds(b)
			for b.Loop() {
				stagetest.Run(b, call)
			}
			b.ReportMetric(1e3*(cputime.Seconds(b)-start)/float64(b.N), "cpu-ms/op")
		})
	}
}
