package read

import (
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

// all writes every output of a result, but for the market's hours.
func all(result stagetest.Result) string {
	var tables []string
	for _, port := range []string{"trades", "quotes", "bars"} {
		if out := result.Outputs[port]; out != nil {
			tables = append(tables, dump(out.Without("market_hours"), false))
		}
	}
	return strings.Join(tables, " || ")
}

// The rows are invented, in each vendor's layout.
func TestLayoutsNeedNoSettings(t *testing.T) {
	const bars = "symbol,time,date,open,high,low,close,volume | "
	for _, c := range []struct {
		files   []string
		want    string
		notices int
	}{
		{[]string{"x.csv", "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_STOP_IND,TR_CORR,TR_SEQNUM\n05DEC2016,9:30:00.000123456,N,BRK,B,@F I,10,160.5,N,00,7\n05DEC2016,9:30:01.5,D,A,,,5,44,N,08,8\n"},
			"symbol,time,date,price,size,exchange,condition,correction | A,2016-12-05T09:30:01.5-05:00,2016-12-05,44,5,D,,8 | BRK.B,2016-12-05T09:30:00.000123456-05:00,2016-12-05,160.5,10,N,@F I,0", 0},
		{[]string{"x.csv", "date,time_m,ex,bid,bidsiz,ask,asksiz,qu_cond,qu_seqnum,natbbo_ind,qu_cancel,qu_source,sym_root,sym_suffix\n2016-07-05,10:00:00.5,P,44.1,2,0,0,R,9,0,B,C,A,\n"},
			"symbol,time,date,bid,ask,bid_size,ask_size,exchange,condition,cancel,sequence | A,2016-07-05T10:00:00.5-04:00,2016-07-05,44.1,0,2,0,P,R,B,9", 0},
		{[]string{"x.csv", "DATE,TIME_M,EX,SYM_ROOT,BID,BIDSIZ,ASK,ASKSIZ,BEST_BID,BEST_BIDSIZ,BEST_ASK,BEST_ASKSIZ\n20160705,10:00:00,P,A,1,1,99,1,44.1,2,44.2,3\n"},
			"symbol,time,date,bid,ask,bid_size,ask_size | A,2016-07-05T10:00:00-04:00,2016-07-05,44.1,44.2,2,3", 0},
		{[]string{"ct.csv", "SYMBOL,DATE,TIME,PRICE,SIZE,G127,CORR,COND,EX\nGE,19930104,9:30:05,85.375,100,0,0,,N\n",
			"cq.csv", "SYMBOL,DATE,TIME,BID,OFR,BIDSIZ,OFRSIZ,MODE,EX,MMID\nGE,19930104,9:30:04,85.25,85.5,1,2,12,T,MADF\n"},
			"symbol,time,date,price,size,exchange,condition,correction | GE,1993-01-04T09:30:05-05:00,1993-01-04,85.375,100,N,,0 || " +
				"symbol,time,date,bid,ask,bid_size,ask_size,exchange,market_maker,condition | GE,1993-01-04T09:30:04-05:00,1993-01-04,85.25,85.5,1,2,T,MADF,12", 0},
		{[]string{"EQY_US_ALL_TRADE_20180730", "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator\n093000000000123|N|BRK B| F I|10|198.5|00\nEND|20180730|1||||\n",
			"EQY_US_ALL_NBBO_20180730", "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|Source_Of_Quote|Best_Bid_Price|Best_Bid_Size|Best_Offer_Price|Best_Offer_Size\n160000000000000|N|A|1|1|99|1|R|C|65.1|2|65.2|3\nEND|20180730|1\n"},
			"symbol,time,date,price,size,exchange,condition,correction | BRK B,2018-07-30T09:30:00.000000123-04:00,2018-07-30,198.5,10,N,F I,0 || " +
				"symbol,time,date,bid,ask,bid_size,ask_size,condition | A,2018-07-30T16:00:00-04:00,2018-07-30,65.1,65.2,2,3,R", 0},
		{[]string{"SPLITS_US_ALL_BBO_A_20180730", "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n093000000000000|N|A|65|1|66|2|R\n"},
			"symbol,time,date,bid,ask,bid_size,ask_size,exchange,condition | A,2018-07-30T09:30:00-04:00,2018-07-30,65,66,1,2,N,R", 1}, // no END line
		{[]string{"X_2012-06-21_0_1_message_1.csv", "34200.1,1,7,100,100000,1\n34200.2,1,8,50,100100,-1\n34200.3,4,8,50,100100,-1\n",
			"X_2012-06-21_0_1_orderbook_1.csv", "9999999999,0,100000,100\n100100,50,100000,100\n100200,9,100000,100\n"},
			"symbol,time,date,price,size,bid,ask,sign | X,2012-06-21T09:30:00.3-04:00,2012-06-21,10.01,50,10,10.01,1 || symbol,time,date,bid,ask,bid_size,ask_size | " +
				"X,2012-06-21T09:30:00.1-04:00,2012-06-21,10,,100,0 | X,2012-06-21T09:30:00.2-04:00,2012-06-21,10,10.01,100,50 | X,2012-06-21T09:30:00.3-04:00,2012-06-21,10,10.02,100,9", 0},
		{[]string{"20131007_x_Trade_Tick.csv", "34200000.5,100100,5,N,800000a0,0\n34200001,100100,5,N,2,1\n",
			"20131007_x_Quote_Tick.csv", "34200000,100000,1,0,0,Q,1,0\n34200001,500,9,0,0,Q,1,1\n34200002,0,0,100100,2,P,1,0\n"},
			"symbol,time,date,price,size,exchange,condition,correction | X,2013-10-07T09:30:00.0005-04:00,2013-10-07,10.01,5,N,F6I,0 | X,2013-10-07T09:30:00.001-04:00,2013-10-07,10.01,5,N,?,1 || " +
				"symbol,time,date,bid,ask,bid_size,ask_size,cancel | X,2013-10-07T09:30:00-04:00,2013-10-07,10,,1,, | X,2013-10-07T09:30:00.001-04:00,2013-10-07,0.05,,9,,B | X,2013-10-07T09:30:00.002-04:00,2013-10-07,10,10.01,1,2,", 0},
		{[]string{"20131007_x_minute_trade.csv", "34200000,100000,100200,99900,100100,7\n34260000,100100,100100,100100,100100,8\n"},
			bars + "X,2013-10-07T09:31:00-04:00,2013-10-07,10,10.02,9.99,10.01,7 | X,2013-10-07T09:32:00-04:00,2013-10-07,10.01,10.01,10.01,10.01,8", 0},
		{[]string{"BTCUSDT-trades-2024-12-31.csv", "1,93000.5,0.01,930.005,1735689599999,True,True\n",
			"BTCUSDT-aggTrades-2025-01-01.csv", "2,93001,0.02,5,6,1735689600000000,False,True\n",
			"ETHUSDT-aggTrades-2021-01-01.csv", "2,730.1,9.37E-4,5,6,1609459200000,false\n",
			"XRPUSDT-trades-2023-01-01.csv", "id,price,qty,quote_qty,time,is_buyer_maker\n1,0.3391,10,3.391,1672531200000,true\n"},
			"symbol,time,date,price,size,sign | BTCUSDT,2024-12-31T23:59:59.999Z,2024-12-31,93000.5,0.01,-1 | BTCUSDT,2025-01-01T00:00:00Z,2025-01-01,93001,0.02,1 | " +
				"ETHUSDT,2021-01-01T00:00:00Z,2021-01-01,730.1,0.000937,1 | XRPUSDT,2023-01-01T00:00:00Z,2023-01-01,0.3391,10,-1", 0},
		{[]string{"BTCUSDT-1m-2021-01-01.csv", "1609459200000,2,4,1,3,9.5,1609459259999,1,1,1,1,0\n1609459260000,3,3,3,3,1,1609459319999,1,1,1,1,0\n"},
			bars + "BTCUSDT,2021-01-01T00:01:00Z,2021-01-01,2,4,1,3,9.5 | BTCUSDT,2021-01-01T00:02:00Z,2021-01-01,3,3,3,3,1", 0},
		{[]string{"t.csv", "ticker,conditions,correction,exchange,id,participant_timestamp,price,sequence_number,sip_timestamp,size,tape,trf_id,trf_timestamp\nA,\"12,37\",0,11,1,1704205800000000000,139,5,1704205800000000123,2,1,0,0\n",
			"q.csv", "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,conditions,indicators,participant_timestamp,sequence_number,sip_timestamp,tape,trf_timestamp\nA,11,139.1,2,12,139,1,\"1,81\",,1,6,1704205800000000000,1,0\n",
			"b.csv", "ticker,volume,open,close,high,low,window_start,transactions\nA,9,11,12,13,10,1704205800000000000,1\nA,9,11,12,13,10,1704205860000000000,1\n"},
			"symbol,time,date,price,size,exchange,condition,correction | A,2024-01-02T09:30:00.000000123-05:00,2024-01-02,139,2,11,TI,0 || " +
				"symbol,time,date,bid,ask,bid_size,ask_size,sequence | A,2024-01-02T09:30:00-05:00,2024-01-02,139,139.1,1,2,6 || " +
				bars + "A,2024-01-02T09:31:00-05:00,2024-01-02,11,13,10,12,9 | A,2024-01-02T09:32:00-05:00,2024-01-02,11,13,10,12,9", 0},
		{[]string{"a.csv", "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,depth,price,size,bid_px_00,ask_px_00,symbol\n1,1704205800000000001,1,1,7,T,A,0,4750250000000,3,4750250000000,9223372036854775807,ES\n1,1704205800000000002,1,1,7,C,A,0,1000000000,3,1,1,ES\n",
			"b.csv", "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,depth,price,size\n1,2024-01-02T14:30:00.000000001Z,0,1,7,T,B,0,100.000000000,3\n"},
			"symbol,time,date,price,size,sign,bid,ask | 7,2024-01-02T09:30:00.000000001-05:00,2024-01-02,100,3,1,, | ES,2024-01-02T09:30:00.000000001-05:00,2024-01-02,4750.25,3,-1,4750.25, || " +
				"symbol,time,date,bid,ask | ES,2024-01-02T09:30:00.000000002-05:00,2024-01-02,1e-09,1e-09", 1},
		{[]string{"IVE.txt", "01/02/2024,09:30:00,173.5,173.4,173.6,100\n"}, "symbol,time,date,price,size,bid,ask | IVE,2024-01-02T09:30:00-05:00,2024-01-02,173.5,100,173.4,173.6", 0},
		{[]string{"DAT_ASCII_EURUSD_T_202407.csv", "20240701 120000123,1.0741,1.0742,0\n"}, "symbol,time,date,bid,ask | EURUSD,2024-07-01T16:00:00.123Z,2024-07-01,1.0741,1.0742", 1},
		{[]string{"DAT_ASCII_USDJPY_M1_2024.csv", "20240701 120000;161.001;161.003;161.001;161.002;0\n20240701 120100;161.001;161.001;161.001;161.001;0\n"},
			"symbol,time,date,open,high,low,close | USDJPY,2024-07-01T16:01:00Z,2024-07-01,161.001,161.003,161.001,161.002 | USDJPY,2024-07-01T16:02:00Z,2024-07-01,161.001,161.001,161.001,161.001", 1},
		{[]string{"SPY.txt", "20110314 133100;130;130.2;129.9;130.1;5\n"}, bars + "SPY,2011-03-14T09:31:00-04:00,2011-03-14,130,130.2,129.9,130.1,5", 1},
		{[]string{"SPX_1min.txt", "2024-01-02 09:30:00,11,13,10,12\n2024-01-02 09:31:00,11,13,10,12\n"},
			"symbol,time,date,open,high,low,close | SPX,2024-01-02T09:31:00-05:00,2024-01-02,11,13,10,12 | SPX,2024-01-02T09:32:00-05:00,2024-01-02,11,13,10,12", 0},
		{[]string{"taq-td-ba12012008.txt", "hour min second price volume\n 9 30 02    41.6400     3441\n"}, "symbol,time,date,price,size | BA,2008-12-01T09:30:02-05:00,2008-12-01,41.64,3441", 0},
	} {
		result, err := stagetest.Try(t, call("read.ticks", write(t, c.files...), ""))
		if got := all(result); err != nil || got != c.want || len(result.Warnings) != c.notices {
			t.Errorf("%s: %v %q\n got %s\nwant %s", c.files[0], err, result.Warnings, got, c.want)
		}
	}
}
