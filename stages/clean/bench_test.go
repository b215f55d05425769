//go:build unix

package clean

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/simulate/tape"
)

// throughput reports input rows a second of CPU time, the garbage collector's included.
func throughput(b *testing.B, name, with string, in ports) {
	b.Run(name, func(b *testing.B) {
		rows, start := 0, cputime.Seconds(b)
		for b.Loop() {
			cleaned(b, with, in)
			for _, data := range in {
				rows += data.Len()
			}
		}
		b.ReportMetric(float64(rows)/1e6/(cputime.Seconds(b)-start), "Mrows/cpu-s")
	})
}

// weeks repeats a sample week after week.
func weeks(sample *table.Table, n int) *table.Table {
	var parts []*table.Table
	for week := range n {
		stamps := make([]int64, sample.Len())
		for i, instant := range sample.Find("time").Ints() {
			stamps[i] = instant + int64(week)*7*market.Day
		}
		parts = append(parts, sample.With(table.TimeColumn("time", stamps, market.NewYork)))
	}
	return table.Concat(parts...)
}

// BenchmarkCleanTAQ cleans nine weeks' copies of two days of raw TAQ.
func BenchmarkCleanTAQ(b *testing.B) {
	trades := ports{tradesPort: weeks(packageSample(b, "sampleTDataRaw.csv.gz"), 9)}
	quotes := ports{quotesPort: weeks(packageSample(b, "sampleQDataRaw.csv.gz"), 9)}
	throughput(b, "trades/highfrequency", "rules: highfrequency, exchange: N, without: outliers", trades)
	throughput(b, "trades/bnhls", "", trades)
	throughput(b, "quotes/highfrequency", "rules: highfrequency, exchange: N", quotes)
	throughput(b, "quotes/bnhls", "exchange: N", quotes)
	throughput(b, "quotes/nbbo", "", quotes)
	throughput(b, "quotes/holden-jacobsen", "rules: holden-jacobsen", quotes)
}

// BenchmarkCleanTape cleans a million simulated rows, nearly all of which stay.
func BenchmarkCleanTape(b *testing.B) {
	raw := stagetest.Run(b, stagetest.Call{Stage: "simulate.tape", With: "{days: 43, mean_duration: 1s, quotes: true}"}).Outputs
	throughput(b, "trades", "", ports{tradesPort: raw[tradesPort]})
	throughput(b, "quotes", "", ports{quotesPort: raw[quotesPort]})
	throughput(b, "both", "", raw)
}
