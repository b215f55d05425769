package read

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

var dateCell = regexp.MustCompile(`,\d{4}-\d\d-\d\d,`)

// brief writes each output's name and rows, without the date.
func brief(result stagetest.Result) string {
	var tables []string
	for _, port := range []string{"trades", "quotes", "bars"} {
		if out := result.Outputs[port]; out != nil {
			_, rows, _ := strings.Cut(dump(out, false), " | ")
			tables = append(tables, port+" "+dateCell.ReplaceAllString(rows, ","))
		}
	}
	return strings.Join(tables, "; ")
}

// readCase is a file of invented rows, what it must give, and a part of its notices, or "" for none.
type readCase struct{ name, text, want, notice string }

func checkCases(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		result, err := stagetest.Try(t, call("read.ticks", write(t, c.name, c.text), ""))
		notices := strings.Join(result.Warnings, "\n")
		if got := brief(result); err != nil || got != c.want || !strings.Contains(notices, c.notice) || (c.notice == "" && notices != "") {
			t.Errorf("%s: %v %q\n got %s\nwant %s", c.name, err, notices, got, c.want)
		}
	}
}

func TestCryptoLayouts(t *testing.T) {
	const at, minuteLater = "2024-01-02T00:00:00Z", "2024-01-02T00:01:00Z"
	checkCases(t, []readCase{
		{"t.csv", "exchange,symbol,timestamp,local_timestamp,id,side,price,amount\nx,P,1704153600000000,1,1,sell,5.5,2\nx,P,1704153660000000,1,2,unknown,6,1\n",
			"trades P," + at + ",5.5,2,x,-1,always | P," + minuteLater + ",6,1,x,,always", ""},
		{"q.csv", "exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount\nx,P,1704153600000000,1,1,6,5,2\n", "quotes P," + at + ",5,6,2,1,x,always", ""},
		{"s.csv", "exchange,symbol,timestamp,local_timestamp,asks[0].price,asks[0].amount,bids[0].price,bids[0].amount\nx,P,1704153600000000,1,6,1,5,2\n", "quotes P," + at + ",5,6,2,1,x,always", ""},
		{"XBTUSD.csv", "1704153600,42000.5,0.25\n", "trades XBTUSD," + at + ",42000.5,0.25,always", ""},
		{"XBTUSD_60.csv", "1704153600,5,6,4,5.5,0.25,3\n", "bars XBTUSD,2024-01-02T01:00:00Z,5,6,4,5.5,0.25,always", ""},
		{"b.csv", "timestamp,symbol,side,size,price,tickDirection\n1704153600.0,P,Sell,2,5.5,MinusTick\n", "trades P," + at + ",5.5,2,-1,always", ""},
		{"SOLUSDT_2024-01-02.csv", "id,timestamp,price,volume,side\n1,1704153600000,5.5,2,buy\n", "trades SOLUSDT," + at + ",5.5,2,1,always", ""},
		{"SOL_EUR-trades.csv", "timestamp,id,type,side,price,amount,cost\n1704153600000,1,,buy,5.5,2,11\n", "trades SOL_EUR," + at + ",5.5,2,1,always", ""},
		{"SOL_EUR-5m.feather", "date,open,high,low,close,volume\n2024-01-02 00:00:00+00:00,5,6,4,5,1\n", "bars SOL_EUR,2024-01-02T00:05:00Z,5,6,4,5,1,always", ""},
		{"SOLUSDT-bookTicker-2024-01.csv", "update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time\n7,5,2,6,1,1704153600000,1704153600009\n",
			"quotes SOLUSDT," + at + ",5,6,2,1,7,always", ""},
		{"sol.csv", "timestamp,price,quantity,buyer_maker\n2024-01-02 00:00:00,5.5,2,True\n", "trades SOL," + at + ",5.5,2,-1,always", ""},
		{"p.csv", "ticker,conditions,exchange,id,participant_timestamp,price,size\nX:SOL-USD,1,1,1,1704153600000000000,5.5,2\n", "trades X:SOL-USD," + at + ",5.5,2,1,-1,always", ""},
		{"p.csv", "ticker,volume,open,close,high,low,window_start\nC:EUR-USD,1,5,5,6,4,1704153600000000000\nC:EUR-USD,1,5,5,6,4,1704153660000000000\n",
			"bars C:EUR-USD," + minuteLater + ",5,6,4,5,1,always | C:EUR-USD,2024-01-02T00:02:00Z,5,6,4,5,1,always", ""},
		{"SOL_1min_sample.csv", "timestamp,open,high,low,close,volume\n2024-01-06 00:00:00,5,6,4,5,1\n", "bars SOL,2024-01-06T00:01:00Z,5,6,4,5,1,always", "FirstRate's of a crypto market"},
	})
}

func TestCurrencyLayouts(t *testing.T) {
	checkCases(t, []readCase{
		{"EURGBP-2024-01.csv", "EUR/GBP,20240102 00:00:00.250,0.86,0.87\nEUR/GBP,20240102 00:00:01.000,0.85,0.87\n",
			"quotes EUR/GBP,2024-01-02T00:00:00.25Z,0.86,0.87,always | EUR/GBP,2024-01-02T00:00:01Z,0.85,0.87,always", ""},
		{"eurgbp.csv", "Gmt time,Ask,Bid,AskVolume,BidVolume\n02.01.2024 00:00:00.250,0.87,0.86,1.5,2.5\n", "quotes EURGBP,2024-01-02T00:00:00.25Z,0.86,0.87,2.5,1.5,always", ""},
		{"eurgbp.csv", "Local time,Ask,Bid,AskVolume,BidVolume\n02.01.2024 01:00:00.250 GMT+0100,0.87,0.86,1.5,2.5\n", "quotes EURGBP,2024-01-02T00:00:00.25Z,0.86,0.87,2.5,1.5,always", ""},
		{"eurgbp.csv", "Time (EET),Ask,Bid,AskVolume,BidVolume\n2024.07.02 03:00:00.250,0.87,0.86,1.5,2.5\n", "quotes EURGBP,2024-07-02T00:00:00.25Z,0.86,0.87,2.5,1.5,always", ""},
		{"EURGBP_H1_2024.csv", "<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>\n2024.01.02\t09:00:00\t5\t6\t4\t5\t70\t0\t1\n",
			"bars EURGBP,2024-01-02T10:00:00Z,5,6,4,5,70", "broker's clock"},
		{"EURGBP_M5.csv", "2024.01.02,09:00,5,6,4,5,70\n", "bars EURGBP,2024-01-02T09:05:00Z,5,6,4,5,70", "broker's clock"},
		{"F_2024.csv", "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>\t<VOLUME>\t<FLAGS>\n2024.01.02\t09:00:00.100\t5\t6\t\t\t6\n2024.01.02\t09:00:00.200\t\t7\t\t\t4\n2024.01.02\t09:00:00.300\t\t\t5\t3\t88\n",
			"trades F,2024-01-02T09:00:00.3Z,5,3,-1; quotes F,2024-01-02T09:00:00.1Z,5,6 | F,2024-01-02T09:00:00.2Z,5,7", "broker's clock"},
		// In March, clocks have changed in New York but not in Zurich.
		{"DAT_MT_EURGBP_M1_2018.csv", "2018.03.20,12:00,5,6,4,5,0\n2019.03.20,12:00,5,6,4,5,0\n2019.07.01,12:00,5,6,4,5,0\n",
			"bars EURGBP,2018-03-20T16:01:00Z,5,6,4,5,always | EURGBP,2019-03-20T17:01:00Z,5,6,4,5,always | EURGBP,2019-07-01T16:01:00Z,5,6,4,5,always", "set clock_zone"},
		{"h.zip", zipped("DAT_MS_EURGBP_M1_2018.csv", "EURGBP,201801021200,5,6,4,5,0\n", "DAT_MS_EURGBP_M1_2018.txt", "Gap of 60s found"),
			"bars EURGBP,2018-01-02T17:01:00Z,5,6,4,5,always", "set clock_zone"},
	})
}

func TestLeanMarkets(t *testing.T) {
	checkCases(t, []readCase{
		{"20240102_btcusd_minute_trade.csv", "34200000,42000,42001,42000,42001,3\n", "bars BTCUSD,2024-01-02T09:31:00Z,42000,42001,42000,42001,3,always", ""},
		{"20240102_btcusdt_tick_trade_perp.csv", "1000,42000,0.5\n", "trades BTCUSDT_PERP,2024-01-02T00:00:01Z,42000,0.5,always", ""},
		{"20240102_btcusd_tick_quote.csv", "1000,5,0.5,6,2\n", "quotes BTCUSD,2024-01-02T00:00:01Z,5,6,0.5,2,always", ""},
		{"ethusdt.csv", "20240102 05:00,5,6,4,5,1.5\n", "bars ETHUSDT,2024-01-02T06:00:00Z,5,6,4,5,1.5,always", ""},
		{"20240102_eurgbp_tick_quote.csv", "1000,0.86,0.87\n", "quotes EURGBP,2024-01-02T00:00:01Z,0.86,0.87,always", "set clock_zone"},
		{"forex/fxcm/20240102_eurgbp_second_quote.csv", "1000,1,1,1,0.86,0,1,1,1,0.87,0\n", "quotes EURGBP,2024-01-02T05:00:02Z,0.86,0.87,0,0,always", ""},
		{"20240102_ym_minute_trade_202403.csv", "34200000,37000,37001,37000,37001,3\n", "bars YM_202403,2024-01-02T09:31:00Z,37000,37001,37000,37001,3", "set zone"},
		{"20240102_ym_tick_trade_202403.csv", "1000,37000,2,cbot,null,0\n", "trades YM_202403,2024-01-02T00:00:01Z,37000,2,cbot,,0", "set zone"},
		{"20240102_ym_tick_quote_202403.csv", "1000,37000,2,,,cbot,0\n2000,,,37001,3,cbot,0\n",
			"quotes YM_202403,2024-01-02T00:00:01Z,37000,,2,, | YM_202403,2024-01-02T00:00:02Z,37000,37001,2,3,", "set zone"},
		{"20240102_x_minute_trade_american_call_100000_20240119.csv", "36000000,500,500,500,500,1\n",
			"bars X_AMERICAN_CALL_100000_20240119,2024-01-02T10:01:00-05:00,0.05,0.05,0.05,0.05,1", ""},
		{"20240102_x_minute_quote.csv", "34200000,1,1,1,100000,5,,,,,0\n", "quotes X,2024-01-02T09:31:00-05:00,10,,5,0", ""},
		{"equity/india/20240102_x_minute_trade.csv", "34200000,100000,100000,100000,100000,5\n", "bars X,2024-01-02T09:31:00+05:30,10,10,10,10,5", ""},
		{"20240102_x_minute_trade.csv", "33300000,100000,100000,100000,100000,5\n", "bars X,2024-01-02T09:16:00+05:30,10,10,10,10,5", "Indian stock"},
		{"20240102_x_minute_trade.csv", "36000000,100000,100000,100000,100000,5\n", "bars X,2024-01-02T10:01:00-05:00,10,10,10,10,5", "times 10,000"},
	})
}

const (
	refinitivRows = "#RIC,Date-Time,GMT Offset,Type,Price,Volume,Bid Price,Bid Size,Ask Price,Ask Size\n" +
		"A.L,2024-07-02T08:00:00Z,+1,Quote,,,5,1,6,2\nB.L,2024-07-02T08:00:01Z,+1,Quote,,,8,1,,\nA.L,2024-07-02T08:00:02Z,+1,Auction,5.4,9,,,,\n" +
		"A.L,2024-07-02T08:00:03Z,+1,Trade,5.5,3,,,,\nA.L,2024-07-02T08:00:04Z,+1,Quote,,,,4,,\n"
	snapshotRows = "time,last,volume,bid,ask\n2024-01-02T09:00:00Z,5,0,5,6\n"
	bookRows     = "time,side,price,size\n2024-01-02T09:00:00Z,bid,5,1\n"
)

func TestRowsAreTradesOnlyOnEvidence(t *testing.T) {
	const at, zone = "A,2024-01-02T09:00:00Z,", "set zone"
	checkCases(t, []readCase{
		{"r.csv", refinitivRows, "trades A.L,2024-07-02T09:00:03+01:00,5.5,3; quotes A.L,2024-07-02T09:00:00+01:00,5,6,1,2 | " +
			"A.L,2024-07-02T09:00:04+01:00,5,6,4,2 | B.L,2024-07-02T09:00:01+01:00,8,,1,", `1 row was left out whose Type is "Auction"`},
		{"r.csv", "#RIC,Date[G],Time[G],GMT Offset,Type,Open,High,Low,Last,Volume\nA,02-JAN-2024,14:30:00.000,-5,Intraday 5Min,5,6,4,5,1\nA,02-JAN-2024,14:35:00.000,-5,Intraday 5Min,,,,,0\n",
			"bars A,2024-01-02T09:35:00-05:00,5,6,4,5,1", "set bar_stamp"},
		{"a.csv", "Date,Timestamp,EventType,Ticker,Price,Quantity,Exchange,Conditions\n20240102,09:30:00.1,QUOTE BID NB,A,5,1,ARCA,00000001\n20240102,09:30:00.2,QUOTE BID,A,4,1,BATS,00000001\n" +
			"20240102,09:30:00.3,QUOTE ASK NB,A,6,2,ARCA,00000001\n20240102,09:30:00.4,TRADE,A,6,2,ARCA,80000001\n20240102,09:30:00.5,TRADE CANCELLED,A,6,2,ARCA,00000001\n",
			"trades A,2024-01-02T09:30:00.4-05:00,6,2,ARCA,I; quotes A,2024-01-02T09:30:00.1-05:00,5,,1, | A,2024-01-02T09:30:00.3-05:00,5,6,1,2", "TRADE CANCELLED"},
		{"A_2021-01-04_0_1_message_1.csv", "34200,4,1,5,100000,1\n34201,5,0,5,100000,1\n34202,6,0,5,100000,1\n",
			"trades A,2021-01-04T09:30:00-05:00,10,5,-1 | A,2021-01-04T09:30:01-05:00,10,5,", "auction's cross"},
		{"A_2014-07-11_0_1_message_1.csv", "34201,5,0,5,100000,1\n", "trades A,2014-07-11T09:30:01-04:00,10,5,-1", ""},
		{"a.csv", "DATE,TIME_M,SYM_ROOT,PRICE,nbb,nbo\n20240102,9:30:00,A,,5,6\n20240102,9:30:01,A,6,5,6\n",
			"trades A,2024-01-02T09:30:01-05:00,6,5,6; quotes A,2024-01-02T09:30:00-05:00,5,6", ""},
		{"a.csv", "ts_recv,ts_event,rtype,side,price,size,bid_px_00,ask_px_00\n1704205800000000000,1704205700000000000,196,A,5000000000,1,5000000000,6000000000\n",
			"quotes A,2024-01-02T09:30:00-05:00,5,6", zone},
		{"a.csv", "ts_event,rtype,action,side,price,size\n1704205800000000000,0,T,N,0,1\n", "trades A,2024-01-02T09:30:00-05:00,0,1,", "set price_scale"},
		{"a.csv", snapshotRows, "quotes " + at + "5,6", "look like snapshots"},
		{"a.csv", "time,last,volume,bid,ask\n2024-01-02T09:00:00Z,5,2,5,6\n", "trades " + at + "5,2,5,6", zone},
		{"a.csv", "time,price,size,bid,ask\n2024-01-02T09:00:00Z,,,5,6\n2024-01-02T09:00:00Z,5,2,,\n", "trades " + at + "5,2; quotes " + at + "5,6", "rows without a price"},
		{"a.csv", "time,type,price,size\n2024-01-02T09:00:00Z,BID,5,1\n2024-01-02T09:00:00Z,TRADE,5,2\n2024-01-02T09:00:00Z,cancel,4,2\n",
			"trades " + at + "5,2; quotes " + at + "5,,1,", `type is "cancel"`},
		{"a.csv", "time,price,taker_side\n2024-01-02T09:00:00Z,5,SELL\n", "trades " + at + "5,-1", zone},
		{"a.csv", "time,price,side\n2024-01-02T09:00:00Z,5,1\n2024-01-02T09:00:00Z,5,0\n", "trades " + at + "5 | " + at + "5", zone},
		{"a.csv", "time,id,type,price\n2024-01-02T09:00:00Z,1,bid,5\n", "trades " + at + "5", zone},
		{"r.csv", "#RIC,Date-Time,Type,Price,Bid Price,Ask Price\nA,2024-01-02T09:00:00Z,Trade,5,5,6\n", "trades " + at + "5,5,6", zone},
		{"r.csv", "#RIC,Date-Time,GMT Offset,Type,Bid Price,Ask Price\nEUR=,2024-01-02T09:00:00Z,+0,Quote,5,6\n", "quotes EUR=,2024-01-02T09:00:00Z,5,6,always", ""},
		{"p.csv", "ticker,conditions,price,sip_timestamp\nA,\"25,28,29,30,33,38,52\",5,1704205800000000000\n", "trades A,2024-01-02T09:30:00-05:00,5,O5RLZ9V", ""},
		{"a.csv", "date,time_ms,price\n2024-01-02T09:00:00Z,12,5\n", "trades " + at + "5", zone},
		{"a.csv", "timestamp_utc,price\n2024-01-02 09:00:00,5\n", "trades " + at + "5", "counted in UTC"},
	})
}

func TestVendorsFilesWithFewerColumns(t *testing.T) {
	const at, zone = "A,2024-01-02T09:30:00-05:00,", "set zone"
	checkCases(t, []readCase{
		{"a.csv", "ts_event,action,price,size\n2024-01-02T14:30:00Z,A,4.5,1\n2024-01-02T14:30:00Z,T,5.5,2\n", "trades " + at + "5.5,2", zone},
		{"a.csv", "ts_recv,action,side,price,size,bid_px_00,ask_px_00\n2024-01-02T14:30:00Z,T,A,5.5,2,5.5,6\n", "trades " + at + "5.5,2,5.5,6,-1", zone},
		{"a.csv", "ts_event,side,price\n2024-01-02T09:30:00-05:00,A,5.5\n2024-01-02T09:30:00-05:00,B,6\n", "trades " + at + "5.5,-1 | " + at + "6,1", zone},
		{"a.csv", "time,action,price\n2024-01-02T09:30:00-05:00,C,4.5\n2024-01-02T09:30:00-05:00,T,5.5\n", "trades " + at + "5.5", `action is "C"`},
		{"a.csv", "time,side,price\n2024-01-02T09:30:00-05:00,A,5.5\n", "trades " + at + "5.5", zone},
		{"r.csv", "#RIC,Date-Time,GMT Offset,Type,Last,Volume\nA,2024-01-02T14:25:00Z,-5,Intraday 5Min,5.5,2\nA,2024-01-02T14:30:00Z,-5,Intraday 5Min,,0\n",
			"trades " + at + "5.5,2", "as a trade at the bar's end"},
		{"SHIBUSDT-trades-2024-01.csv", "1,0.5,2000000000000,1.5,1704153600000,True,True\n", "trades SHIBUSDT,2024-01-02T00:00:00Z,0.5,2000000000000,-1,always", ""},
		{"p.csv", "ticker,conditions,price,sip_timestamp\nA,209,5,1704205800000000000\nA,219,5,1704205800000000000\nA,201,5,1704205800000000000\n",
			"trades " + at + "5,E | " + at + "5,F | " + at + "5,?", ""},
	})
}

// Each message is asked for its advice, which is then followed.
func TestAdviceGivesTheRightData(t *testing.T) {
	for _, c := range []struct{ name, text, also, advice, want string }{
		{"r.csv", refinitivRows, "zone: UTC, symbols: [A.L]", `keep: {Type: [Trade, Quote, "Auction"]}`,
			"trades A.L,2024-07-02T08:00:02Z,5.4,9 | A.L,2024-07-02T08:00:03Z,5.5,3; quotes A.L,2024-07-02T08:00:00Z,5,6,1,2 | A.L,2024-07-02T08:00:04Z,5,6,4,2"},
		{"A_2021-01-04_0_1_message_1.csv", "34200,1,1,5,100000,1\n34201,4,1,5,100000,1\n34202,6,0,5,100000,1\n", "zone: UTC", `keep: {type: [4, 5, "6"]}`,
			"trades A,2021-01-04T09:30:01Z,10,5,-1 | A,2021-01-04T09:30:02Z,10,5,"},
		{"a.csv", snapshotRows, "zone: UTC", "columns: {price: last}", "trades A,2024-01-02T09:00:00Z,5,0,5,6"},
		{"a.csv", "time,action,price\n2024-01-02 09:00,new,5\n", "zone: UTC", `keep: {action: ["new"]}`,
			"trades A,2024-01-02T09:00:00Z,5"},
		{"a.csv", bookRows, "zone: UTC", "columns: {price: price}", "trades A,2024-01-02T09:00:00Z,5,1"},
		{"a.csv", "time,price\n2024-01-02 09:00,5\n2024-01-02 09:01,\n", "zone: UTC", "skip_bad_rows: true", "trades A,2024-01-02T09:00:00Z,5"},
		{"a.csv", "time,price\n01/02/2024 09:00,5\n", "zone: UTC", "date_order: dmy", "trades A,2024-02-01T09:00:00Z,5"},
		{"a.csv", "time;price\n2024-01-02 09:00;1.234\n", "zone: UTC", "decimal: comma", "trades A,2024-01-02T09:00:00Z,1234"},
		{"a.csv", "time,open,high,low,close\n2024-01-02 09:07,5,6,4,5\n", "zone: UTC", "bar_stamp: end", "bars A,2024-01-02T09:07:00Z,5,6,4,5"},
	} {
		dir := write(t, c.name, c.text)
		result, err := stagetest.Try(t, call("read.ticks", dir, c.also))
		if message := fmt.Sprint(err, result.Warnings); !strings.Contains(message, c.advice) {
			t.Errorf("%q lacks the advice %s", message, c.advice)
		}
		result, err = stagetest.Try(t, call("read.ticks", dir, c.also+", "+c.advice))
		if got := brief(result); err != nil || got != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.advice, got, err, c.want)
		}
	}
}

func TestRefusalsSayWhatTheRowsAre(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.csv", bookRows, "updates of an order book"},
		{"a.csv", "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\nx,P,1704153600000000,1,true,ask,5,1\n", "updates of an order book"},
		{"a.csv", "ts_event,rtype,action,side,price,size\n1704205800000000000,160,A,B,5000000000,1\n", "updates of an order book"},
		{"a.csv", "time,action,price,size\n2024-01-02 09:00,add,5,1\n", "updates of an order book"},
		{"x_liquidations.csv", "exchange,symbol,timestamp,local_timestamp,id,side,price,amount\nx,P,1704153600000000,1,1,sell,5,2\n", "liquidations"},
		{"DAT_NT_EURGBP_T_BID_202401.csv", "20240102 090000;0.86;0\n", "one side of the quotes"},
		{"EURUSD.csv", "1704153600,1.1,1.1001\n", "fits no known layout"},
	} {
		_, err := stagetest.Try(t, call("read.ticks", write(t, c.name, c.text), ""))
		wantError(t, err, c.name, c.want)
	}
	_, err := stagetest.Try(t, call("read.ticks", write(t, "a.csv", "time,price\n2024-01-02 09:00,5000000000000\n"), ""))
	if wantError(t, err, "set price_scale"); strings.Contains(err.Error(), "skip_bad_rows") {
		t.Errorf("%v advises to lose the row", err)
	}
}

func TestBarsHaveTheirOwnLength(t *testing.T) {
	text := "time,symbol,open,high,low,close\n"
	for i := range 12 {
		text += fmt.Sprintf("2018-11-%02d 00:00,DAILY,1,1,1,1\n2018-11-01 10:%02d,FAST,1,1,1,1\n", i+1, i)
	}
	// The clocks of Sao Paulo skipped the midnight of November 4.
	got := brief(stagetest.Run(t, call("read.ticks", write(t, "a.csv", strings.Replace(text, "11-04 00", "11-13 00", 1)), "zone: America/Sao_Paulo, bar_stamp: start")))
	if !strings.HasPrefix(got, "bars DAILY,2018-11-02T00:00:00-03:00") || !strings.Contains(got, "| FAST,2018-11-01T10:12:00-03:00") {
		t.Errorf("got %s", got)
	}
	got = brief(stagetest.Run(t, call("read.ticks", write(t, "a.csv", text), "zone: America/Sao_Paulo, bar_stamp: end")))
	if !strings.Contains(got, "DAILY,2018-11-04T01:00:00-02:00") {
		t.Errorf("a skipped midnight gives %s", got)
	}
	const bar = "timestamp,open,high,low,close\n2024-01-02 09:30:00,1,1,1,1\n"
	_, err := stagetest.Try(t, call("read.ticks", write(t, "A_1min_sample.csv", bar, "A_5min_sample.csv", bar), ""))
	wantError(t, err, "last 5m0s", "set files")
}

func TestSymbolsThatAreAbsentAreNamed(t *testing.T) {
	result := stagetest.Run(t, call("read.ticks", write(t, "ibm.csv", cleanTicks), "zone: UTC, symbols: [IBM, GE]"))
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "symbol GE") {
		t.Errorf("got %q", result.Warnings)
	}
}

func TestOtherWordsInAGuessedSideHaveNoSign(t *testing.T) {
	text := "time,price,side\n" + strings.Repeat("2024-01-02 09:00,5,buy\n", 2001) + "2024-01-02 09:01,5,cross\n"
	signs := stagetest.Run(t, call("read.ticks", write(t, "a.csv", text), "")).Out.Find("sign")
	if signs.Text(2000) != "1" || !signs.Missing(2001) {
		t.Errorf("the last signs are %q and %q", signs.Text(2000), signs.Text(2001))
	}
}
