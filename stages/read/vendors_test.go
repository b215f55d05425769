package read

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// untold holds what some vendors' files cannot tell. A setting is given only after a message has named it.
var untold = map[string][]string{
	"bloomberg/2018-11-02.parq":      {"bar_stamp: start"},
	"bloomberg/aapl.parq":            {"bar_stamp: start"},
	"cme/*":                          {"bar_stamp: end"},
	"dukascopy/basic-csv.output.csv": {"bar_stamp: start"},
	"ftx/*":                          {"bar_stamp: end", "zone: UTC"},
	"fxcm/*":                         {"bar_stamp: start"},
	"kibot/*":                        {"date_order: mdy"},
	"china/*":                        {"zone: Asia/Shanghai"},
}

// barShifts holds how far a bar's end is from the file's own stamp, where that is not a minute.
var barShifts = map[string]time.Duration{
	"cme/*": 0, "ftx/*": 0, "dukascopy/*": 24 * time.Hour, "firstrate/*1hour*": time.Hour, "firstrate/*5min*": 5 * time.Minute,
	"lean/*/*/hour/*": time.Hour, "lean/*/*/second/*/*": time.Second, "metatrader/TEST_M1.csv": time.Hour,
}

func lookUp[T any](byPattern map[string]T, file string, fallback T) T {
	for pattern, value := range byPattern {
		if must(path.Match(pattern, file)) {
			return value
		}
	}
	return fallback
}

// difference says how a result departs from a row of expected.csv, or returns "".
func difference(t *testing.T, result stagetest.Result, want realdata.Row) string {
	port, price, size := "quotes", "bid", ""
	shift := time.Duration(0)
	switch want["holds"] {
	case "trades":
		port, price, size = "trades", "price", "size"
	case "bars":
		port, price, size = "bars", "close", "volume"
	}
	if strings.HasSuffix(want["holds"], "bars") {
		shift = lookUp(barShifts, want["file"], time.Minute)
	}
	out := result.Outputs[port]
	if out == nil || out.Len() != int(want.Float(t, "rows")) || (port != "trades" && result.Outputs["trades"] != nil) {
		return fmt.Sprintf("wrong rows; omitted %v", result.Omitted)
	}
	times, prices := out.Find("time").Ints(), out.Find(price).Floats()
	for end, instant := range map[string]int64{"first": slices.Min(times), "last": slices.Max(times)} {
		stamp, err := time.Parse(time.RFC3339Nano, want[end])
		if err != nil {
			stamp = must(time.Parse(time.RFC3339Nano, want[end]+"Z"))
		}
		if got := time.Unix(0, instant).Add(-shift); !got.Equal(stamp) {
			return fmt.Sprintf("the %s stamp is %v, want %v", end, got.UTC(), stamp.UTC())
		}
		// Of the rows at that instant, each symbol's first or last may be meant.
		found := want["holds"] == "half-second snapshots" // whose prices are of the last trades
		symbols := out.Find("symbol").Strings()
		for row := range times {
			next := map[string]int{"first": row - 1, "last": row + 1}[end]
			isEnd := next < 0 || next == len(times) || symbols[next] != symbols[row]
			found = found || (isEnd && times[row] == instant && math.Abs(prices[row]-want.Float(t, end+"_price")) <= 1e-9*prices[row])
		}
		if !found {
			return fmt.Sprintf("the %s price is not %s", end, want[end+"_price"])
		}
	}
	if want["volume"] != "" {
		if volume := total(out.Find(size)); !(math.Abs(volume/want.Float(t, "volume")-1) < 1e-9) {
			return fmt.Sprintf("the volume is %v, want %s", volume, want["volume"])
		}
	}
	return ""
}

func total(column *table.Column) float64 {
	sum := 0.0
	for _, value := range cmp.Or(column, table.FloatColumn("", nil)).Floats() {
		sum += value
	}
	return sum
}

func TestVendorsFilesGiveTheirAnswers(t *testing.T) {
	var plain, set, refused int
	answers := realdata.Rows(t, "vendors/expected.csv")
	for i, want := range answers {
		file := want["file"]
		if strings.HasPrefix(file, "databento/futures_mbp-1") && want["rows"] == "114" {
			// That answer is of its first 2,200 records. The whole has the trades of the next file, for the same minutes.
			want = answers[i+1]
		}
		var given []string
		for left := lookUp(untold, file, nil); ; left = left[1:] {
			result, err := stagetest.Try(t, call("read.ticks", realdata.Path(t, "vendors/"+file), strings.Join(given, ", ")))
			if strings.Contains(want["holds"], "no trades") {
				wantError(t, err, "updates of an order book")
				refused++
				break
			}
			message, wrong := fmt.Sprint(err), "refused"
			if err == nil {
				message, wrong = strings.Join(result.Warnings, "\n"), difference(t, result, want)
			}
			if wrong == "" {
				if given == nil {
					plain++
				} else {
					set++
				}
				break
			}
			if len(left) == 0 || !strings.Contains(message, "set "+strings.Split(left[0], ":")[0]) {
				t.Errorf("%s with %v: %s; %s", file, given, wrong, message)
				break
			}
			given = append(given, left[0])
		}
	}
	t.Logf("%d files need no settings, %d need those that their message names, and %d are refused as what they are", plain, set, refused)
}

func TestSignsAreTheVendorsOwn(t *testing.T) {
	for _, file := range []string{"vendors/tardis/tardis_trades.csv", "vendors/freqtrade/public_trades_list.csv", "vendors/made/bybit.csv"} {
		rows := realdata.Rows(t, file)
		slices.SortStableFunc(rows, func(a, b realdata.Row) int { return strings.Compare(a["timestamp"], b["timestamp"]) })
		var want []int64
		for _, row := range rows {
			want = append(want, map[string]int64{"buy": 1, "sell": -1}[strings.ToLower(row["side"])])
		}
		if got := stagetest.Run(t, call("read.ticks", realdata.Path(t, file), "")).Outputs["trades"].Find("sign"); got == nil || !slices.Equal(got.Ints(), want) {
			t.Errorf("%s: the signs differ", file)
		}
	}
	for file, c := range map[string]struct{ column, buy string }{
		"vendors/freqtrade/XRP_ETH-trades.feather": {"side", "buy"},
		"vendors/binance/btcusdt-trades.parquet":   {"buyer_maker", "false"},
	} {
		sides := stagetest.Run(t, call("read.table", realdata.Path(t, file), "")).Out.Find(c.column).Strings()
		signs := stagetest.Run(t, call("read.ticks", realdata.Path(t, file), "")).Out.Find("sign").Ints()
		if !slices.EqualFunc(sides, signs, func(side string, sign int64) bool {
			return sign == map[bool]int64{true: 1, false: -1}[strings.EqualFold(side, c.buy)]
		}) {
			t.Errorf("%s: the signs differ", file)
		}
	}
}

func TestLobsterLeavesHiddenExecutionsUnsigned(t *testing.T) {
	result := stagetest.Run(t, call("read.ticks", realdata.Path(t, "vendors/lobster"), ""))
	counts := map[string]int{}
	for _, sign := range result.Out.Find("sign").Strings() {
		counts[sign]++
	}
	if counts[""] != 645 || counts["1"] != 1291 || counts["-1"] != 264 || !strings.Contains(fmt.Sprint(result.Warnings), "auction's cross") {
		t.Errorf("signs %v, notices %q", counts, result.Warnings)
	}
}

func TestMadeFiles(t *testing.T) {
	read := func(name, with string) stagetest.Result {
		return stagetest.Run(t, call("read.ticks", realdata.Path(t, "vendors/made/"+name), with))
	}
	for name, want := range map[string]string{
		"ETHUSDT-bookTicker-2023-11-14.csv": "ETHUSDT,2023-11-14T22:13:20Z,2023-11-14,100,100.5,5,3,1",
		"bybit.csv":                         "BTCUSDT,2026-08-24T00:00:00.1947Z,2026-08-24,77712.6,0.002,1",
		"algoseek.csv": "IBM,2023-06-09T09:30:01.5-04:00,2023-06-09,135.1,250,NASDAQ,FU || " +
			"symbol,time,date,bid,ask,bid_size,ask_size | IBM,2023-06-09T09:30:01.4-04:00,2023-06-09,,135.2,,200",
		"polygon_crypto.csv": "X:BTC-USD,2025-01-01T00:01:00Z,2025-01-01,64624.1,64640,64600,64630,0.25 | X:BTC-USD,2025-01-01T00:02:00Z,2025-01-01,64630,64633,64610,64620,0.5",
		"spread.csv":         "7,2024-07-01T19:58:01.218218853-04:00,2024-07-01,0,2,1 | 7,2024-07-01T19:58:02.218218853-04:00,2024-07-01,0.05,2,1",
	} {
		if _, got, _ := strings.Cut(all(read(name, "")), " | "); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	pandas, duckDB := read("partitioned-pandas", "").Out, read("partitioned-duckdb", "zone: America/New_York").Out
	if symbols := slices.Compact(pandas.Find("symbol").Strings()); !slices.Equal(symbols, []string{"AAPL", "GOOG"}) || dump(pandas, true) != dump(duckDB, true) {
		t.Errorf("the symbols are %v, or the two writers' tables differ", symbols)
	}
	testkit.Near(t, "AAPL's first price", pandas.Find("price").Floats()[0], 130.27, 0)
}

// The CSV files were decoded by Databento's own library.
func TestDBNAgreesWithItsCSV(t *testing.T) {
	for binary, text := range map[string]string{"futures_bbo-1m*": "bbo-1m.raw.csv", "futures_trades*": "trades.pretty.csv"} {
		got := stagetest.Run(t, call("read.ticks", realdata.Path(t, "vendors/databento/"+binary), "columns: {symbol: instrument_id}"))
		want := stagetest.Run(t, call("read.ticks", realdata.Path(t, "vendors/databento/decoded/"+text), ""))
		if all(got) != all(want) {
			t.Errorf("%s differs from %s", binary, text)
		}
	}
}
