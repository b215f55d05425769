package clean

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var packageNames = map[string]string{"PRICE": "price", "SIZE": "size", "CORR": "correction", "BID": "bid", "OFR": "ask", "BIDSIZ": "bid_size", "OFRSIZ": "ask_size", "EX": "exchange", "COND": "condition"}

var packageSamples = map[string]*table.Table{}

// packageSample returns a data set of the highfrequency package, which it loads once.
func packageSample(tb testing.TB, file string) *table.Table {
	if packageSamples[file] == nil {
		packageSamples[file] = loadPackageSample(tb, file)
	}
	return packageSamples[file]
}

func loadPackageSample(tb testing.TB, file string) *table.Table {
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
		if got != want["rows_2018_01_02"]+" "+want["rows_2018_01_03"] {
			t.Errorf("%s after %s: rows by day %s, want %v", data, step, got, want)
		}
		testkit.Near(t, "the price sum of "+data+" after "+step, sum, want.Float(t, "price_sum"), 1e-4)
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

// lobsterTrades returns the executions with the book before each and its true sign.
func lobsterTrades(t *testing.T) *table.Table {
	const name = "data/lobster-amzn/AMZN_2012-06-21_34200000_57600000_%s_1.csv.gz"
	messages, book := headless(t, fmt.Sprintf(name, "message")), headless(t, fmt.Sprintf(name, "orderbook"))
	midnight := market.Instant(market.NYSE().Zone, market.DateOf(2012, 6, 21), 0)
	var stamps []int64
	var price, size, sign, bid, ask []float64
	for i, m := range messages {
		if m[1] != 4 && m[1] != 5 {
			continue
		}
		before := []float64{math.NaN(), 0, math.NaN()}
		if i > 0 {
			before = book[i-1]
		}
		stamps, price, size = append(stamps, midnight+market.Nanoseconds(m[0])), append(price, m[4]/1e4), append(size, m[3])
		sign, bid, ask = append(sign, -m[5]), append(bid, before[2]/1e4), append(ask, before[0]/1e4)
	}
	return table.Of(table.TimeColumn("time", stamps, market.NewYork), table.FloatColumn("price", price), table.FloatColumn("size", size),
		table.FloatColumn("sign", sign), table.FloatColumn("bid", bid), table.FloatColumn("ask", ask))
}

func headless(t *testing.T, name string) [][]float64 {
	packed, err := os.ReadFile(realdata.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := make([][]float64, len(records))
	for i, record := range records {
		for _, cell := range record {
			rows[i] = append(rows[i], realdata.Row{"": cell}.Float(t, ""))
		}
	}
	return rows
}

// A visible execution is at the quote that it met, so the quote rules must get at
// least those 8,974 right. Run with -v for the accuracies.
func TestSigningAccuracyOnLOBSTER(t *testing.T) {
	in := ports{tradesPort: lobsterTrades(t)}
	for _, rule := range []string{"tick", "lee-ready", "emo", "clnv"} {
		out := cleaned(t, "rules: basic, without: merge_same_time, sign: "+rule, in).Out
		right := 0
		for i, sign := range out.Find("sign").Ints() {
			if sign == out.Find("reported_sign").Ints()[i] {
				right++
			}
		}
		t.Logf("%s: %d of %d, %.2f %%", rule, right, out.Len(), 100*float64(right)/float64(out.Len()))
		least := 8974
		if rule == "tick" {
			least = out.Len() * 2 / 3
		}
		if out.Len() != 11419 || right < least {
			t.Errorf("%s signs %d of %d executions rightly, want at least %d of 11419", rule, right, out.Len(), least)
		}
	}
}
