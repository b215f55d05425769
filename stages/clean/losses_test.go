package clean

import (
	"slices"
	"testing"
	"time"
)

func TestAnUnusualLossIsNamedByRuleAndDay(t *testing.T) {
	const header = "price,correction,condition,exchange,bid,ask"
	const good = "10,0,,N,10,10.1"
	for _, c := range []struct {
		bad    string
		until  string // from 12:00, on a day with 100 good rows
		notice string
	}{
		{"-3,0,,N,10,10.1", "12:00", "nonzero_price removed an unusual share of the trades (1 of 101 on 2018-01-03): there are negative prices"},
		{"5e9,0,,N,10,10.1", "12:00", "(1 of 101 on 2018-01-03): there are prices above 4e+09"},
		{"0,0,,N,10,10.1", "12:19", "nonzero_price removed an unusual share of the trades (20 of 120 on 2018-01-03): their price is zero"},
		{"10,8,,N,10,10.1", "12:19", "uncorrected removed an unusual share of the trades (20 of 120 on 2018-01-03)"},
		{"10,0,Z,N,10,10.1", "12:49", "sale_condition removed an unusual share of the trades (50 of 150 on 2018-01-03)"},
		{"11,0,,N,10,10.1", "12:19", "within_quotes removed an unusual share of the trades (20 of 120 on 2018-01-03)"},
		{"10,0,,N,10.1,10", "12:19", "negative_spread removed an unusual share of the quotes (20 of 120 on 2018-01-03)"},
		{"10,0,,N,0,10", "12:19", "nonzero_quotes removed an unusual share of the quotes (20 of 120 on 2018-01-03)"},
		{"0,0,,N,10,10.1", "12:03", ""},
		{"10,0,Z,N,10,10.1", "12:09", ""},
		{"10,0,,P,10,10.1", "15:59", ""},
	} {
		rows := slices.Concat(
			every(10*time.Second, "2018-01-02 10:00", "2018-01-02 15:00", good), // which must not dilute the next day's share
			every(time.Minute, "2018-01-03 04:00", "2018-01-03 05:00", "0,0,,N,0,0"),
			every(time.Minute, "2018-01-03 10:00", "2018-01-03 11:39", good),
			every(time.Minute, "2018-01-03 12:00", "2018-01-03 "+c.until, c.bad))
		got := cleaned(t, "exchange: N", ports{tradesPort: ticks(header, rows...)})
		if c.notice == "" {
			expectNotices(t, got)
		} else {
			expectNotices(t, got, c.notice)
		}
	}
}

func TestADayThatVanishesIsNamed(t *testing.T) {
	in := ports{tradesPort: ticks("price,exchange", "10:00:00,1,N", "11:00:00,1,N", "2018-01-03 10:00:00,1,P", "2018-01-04 17:00:00,1,N")}
	got := cleaned(t, "exchange: N", in)
	expectNotices(t, got, "exchange_hours removed an unusual share of the trades (all 1 on 2018-01-04)", "one_exchange removed an unusual share of the trades (all 1 on 2018-01-03)")
	expect(t, got.Outputs["losses"], "step,date,rows,lost,unusual", "exchange_hours,2018-01-04,1,1,true one_exchange,2018-01-03,1,1,true")

	negative := ports{tradesPort: ticks("price", every(24*time.Hour, "2018-01-01 10:00", "2018-01-08 10:00", "-1")...)}
	expectNotices(t, cleaned(t, "", negative), "nonzero_price left no trades: there are negative prices")
	negative[tradesPort] = ticks("price", append(every(24*time.Hour, "2018-01-01 10:00", "2018-01-08 10:00", "-1"), "2018-01-09 10:00:00,1")...)
	expectNotices(t, cleaned(t, "", negative), "all 1 on 2018-01-05, and 3 more in clean's output losses)")
}

func TestDaysLeftOutOnPurposeGetNoNotice(t *testing.T) {
	in := ports{tradesPort: ticks("price", "2018-07-01 19:00:00,1", "2018-07-02 10:00:00,1", "2018-07-03 10:00:00,1")}
	expectNotices(t, cleaned(t, "hours: 09:30-16:00, half_days: drop", in))
}

func TestOrdinaryTAQGetsNoNoticeOfLosses(t *testing.T) {
	raw := ports{tradesPort: packageSample(t, "sampleTDataRaw.csv.gz"), quotesPort: packageSample(t, "sampleQDataRaw.csv.gz")}
	for _, with := range []string{"", "exchange: N", "rules: highfrequency, exchange: N", "rules: holden-jacobsen", "rules: basic"} {
		losses := cleaned(t, with, raw).Outputs["losses"]
		if row := slices.Index(losses.Find("unusual").Ints(), 1); row >= 0 || losses.Len() == 0 {
			t.Errorf("with %q the losses are %v", with, losses)
		}
	}
}
