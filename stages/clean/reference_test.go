package clean

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/realdata"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var packageNames = map[string]string{"PRICE": "price", "SIZE": "size", "CORR": "correction", "BID": "bid", "OFR": "ask", "EX": "exchange", "COND": "condition"}

// packageSample loads a data set of the highfrequency package.
func packageSample(tb testing.TB, file string) *table.Table {
	rows := realdata.Rows(tb, "data/taq-xxx-2018/"+file)
	stamps := make([]int64, len(rows))
	for i, row := range rows {
		at, err := time.ParseInLocation(time.DateTime, row["DT"], market.NYSE().Zone)
		if err != nil {
			tb.Fatal(err)
		}
		stamps[i] = at.UnixNano()
	}
	sample := table.Of(table.TimeColumn("time", stamps, market.NewYork))
	for theirs, ours := range packageNames {
		if _, ok := rows[0][theirs]; !ok {
			continue
		}
		texts, numbers := make([]string, len(rows)), make([]float64, len(rows))
		coded := ours == "exchange" || ours == "condition"
		for i, row := range rows {
			if texts[i] = row[theirs]; !coded {
				numbers[i] = row.Float(tb, theirs)
			}
		}
		if sample = sample.With(table.FloatColumn(ours, numbers)); coded {
			sample = sample.With(table.StringColumn(ours, texts))
		}
	}
	return sample
}

func onDate(in *table.Table, date string) *table.Table {
	var day market.Date
	_ = day.UnmarshalText([]byte(date))
	keep := make([]bool, in.Len())
	for i, value := range in.Find("date").Ints() {
		keep[i] = value == int64(day)
	}
	return in.Filter(keep)
}

// Each step is checked twice: in the report of a whole run, and on the output of a
// run with the later steps switched off.
func TestCountsMatchTheHighfrequencyPackage(t *testing.T) {
	raw := map[string]*table.Table{tradesPort: packageSample(t, "sampleTDataRaw.csv.gz"), quotesPort: packageSample(t, "sampleQDataRaw.csv.gz")}
	report := cleaned(t, "rules: highfrequency, exchange: N", raw).Outputs["report"]
	steps := realdata.Rows(t, "reference/cleaning_counts.csv")
	for i, want := range steps {
		data, step := want["data"], want["step"]
		if got := reported(t, report, data, step, "rows"); got != want["rows"] {
			t.Errorf("%s after %s: the report has %s rows, want %s", data, step, got, want["rows"])
		}
		later, in := []string{bestQuotes, negativeSpread}, map[string]*table.Table{data: raw[data]}
		for _, next := range steps[i+1:] {
			if next["data"] == data {
				later = append(later, next["step"])
			}
		}
		if data == tradesPort {
			later = append(later, outliers)
		}
		if step == withinQuotes {
			in = raw
		}
		out := cleaned(t, "rules: highfrequency, exchange: N, without: ["+strings.Join(later, ",")+"]", in).Outputs[data]
		var sum float64
		for _, name := range priceColumns[data] {
			for _, price := range out.Find(name).Floats() {
				sum += price / float64(len(priceColumns[data]))
			}
		}
		got := fmt.Sprint(onDate(out, "2018-01-02").Len(), onDate(out, "2018-01-03").Len())
		if got != want["rows_2018_01_02"]+" "+want["rows_2018_01_03"] || math.Abs(sum-want.Float(t, "price_sum")) > 1e-4 {
			t.Errorf("%s after %s: rows by day %s and price sum %.5f, want %v", data, step, got, sum, want)
		}
	}
}

func TestLeeReadyMatchesExactDecimalCounts(t *testing.T) {
	in := map[string]*table.Table{tradesPort: packageSample(t, "sampleTData.csv"), quotesPort: packageSample(t, "sampleQData.csv.gz")}
	for _, want := range realdata.Rows(t, "reference/lee_ready.csv") {
		with := "rules: highfrequency, without: [within_quotes, outliers], sign: lee-ready, quote_lag: " + want["quote_lag_seconds"]
		day := onDate(cleaned(t, with, in).Out, want["date"])
		var buys, atMid int
		for i, sign := range day.Find("sign").Ints() {
			if sign == 1 {
				buys++
			}
			if day.Find("price").Floats()[i] == market.Mid(day.Find("bid").Floats()[i], day.Find("ask").Floats()[i]) {
				atMid++
			}
		}
		if got := fmt.Sprint(day.Len(), buys, atMid); got != want["trades"]+" "+want["buys_exact_decimal"]+" "+want["at_mid_exact"] {
			t.Errorf("trades, buys and trades at the mid are %s, want %v", got, want)
		}
	}
}

// reported returns one cell of the report.
func reported(t *testing.T, report *table.Table, data, step, column string) string {
	t.Helper()
	for i := range report.Len() {
		if slices.Equal([]string{report.Find("data").Text(i), report.Find("step").Text(i)}, []string{data, step}) {
			return report.Find(column).Text(i)
		}
	}
	t.Fatalf("the report has no step %s for %s", step, data)
	return ""
}
