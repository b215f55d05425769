package clean

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

func TestBestQuotesKeepTheLastOfAStamp(t *testing.T) {
	in := ticks("bid,ask,bid_size,exchange", "10:00:00,10.01,10.02,1,N", "10:00:00,10.02,10.03,2,N")
	for _, c := range []struct {
		with  string
		venue bool
		want  string
	}{
		{"", false, "10.02,10.03,2"},
		{"", true, "10.02,10.03,2"},
		{"rules: highfrequency", false, "10.02,10.03,2"},
		{"rules: highfrequency", true, "10.015,10.025,3"},
		{"exchange: N", true, "10.015,10.025,3"},
		{"exchange: N, tick_size: 0.01", true, "10.02,10.03,3"},
	} {
		quotes := in
		if !c.venue {
			quotes = in.Without("exchange")
		}
		expect(t, cleaned(t, c.with, ports{quotesPort: quotes}).Outputs[quotesPort], "bid,ask,bid_size", c.want)
	}
}

func TestSnappedTradesStayOnTheTicksWhenMerged(t *testing.T) {
	in := ports{tradesPort: ticks("price", "10:00:00,10.01", "10:00:00,10.02", "10:00:01,10.01", "10:00:01,10")}
	expect(t, cleaned(t, "tick_size: 0.01, snap_trades: true", in).Out, "price", "10.02 10")
}

func TestFillsOfOneOrderAreMerged(t *testing.T) {
	const with = `merge_within: 10ms, merge: vwap, hours: "09:30-11:30,11:30:00.002-16:00"`
	for name, c := range map[string]struct {
		rows []string
		want string
	}{
		"the window does not move on": {[]string{"10:00:00,10,1,", "10:00:00.006,11,1,", "10:00:00.010,12,2,", "10:00:00.012,12,1,"}, "36000,11.25,4,3 36000.012,12,1,1"},
		"the other side ends it":      {[]string{"10:00:00,10,1,1", "10:00:00.001,10,1,", "10:00:00.002,9,1,-1", "10:00:00.003,9,1,-1"}, "36000,10,2,2 36000.002,9,2,2"},
		"a stamp is never split":      {[]string{"10:00:00,10,1,1", "10:00:00.001,10,1,-1", "10:00:00.001,10,3,1"}, "36000,10,5,3"},
		"a break ends it":             {[]string{"11:29:59.999,10,1,", "11:30:00,10,1,", "11:30:00.002,10,1,"}, "41399.999,10,2,2 41400.002,10,1,1"},
	} {
		t.Run(name, func(t *testing.T) {
			in := ports{tradesPort: ticks("price,size,sign", c.rows...)}
			expect(t, cleaned(t, with, in).Out, "clock,price,size,trades", c.want)
			expect(t, cleaned(t, with+", rules: holden-jacobsen", in).Out, "clock,price,size,trades", c.want)
		})
	}
}

func TestMergingWithinAWindowKeepsVolumeAndSpacesTrades(t *testing.T) {
	random := rng.New([32]byte{2})
	var rows []string
	var volume float64
	for milliseconds := 0; milliseconds < 20000; milliseconds += random.IntN(15) {
		size := 1 + random.IntN(9)
		volume += float64(size)
		rows = append(rows, fmt.Sprintf("10:00:%02d.%03d,10,%d", milliseconds/1000, milliseconds%1000, size))
	}
	out := cleaned(t, "merge_within: 10ms", ports{tradesPort: ticks("price,size", rows...)}).Out
	testkit.Near(t, "the volume", vecmath.Sum(out.Find("size").Floats()), volume, 0)
	testkit.Near(t, "the rows merged", vecmath.Sum(out.Find("trades").Floats()), float64(len(rows)), 0)
	times := out.Find("time").Ints()
	for i := 1; i < len(times); i++ {
		if gap := times[i] - times[i-1]; gap <= 10e6 || gap > 24e6 {
			t.Fatalf("trade %d comes %d ns after the one before", i, gap)
		}
	}
}

func TestReportedSignsStayAndGapsGetTheQuoteRule(t *testing.T) {
	got := cleaned(t, "", ports{tradesPort: ticks("price,size,bid,ask,sign",
		"10:00:00,10.2,1,10,10.2,-1",
		"10:00:01,10.15,9,10,10.2,", "10:00:01,10.15,1,10,10.2,-1",
		"10:00:02,10.15,1,10,10.2,",
		"10:00:03,10.1,1,10,10.2,")})
	expect(t, got.Out, "sign,reported_sign", "-1,-1 -1,-1 1, ,")
	expectNotices(t, got, "no side for 2 of 4 trades; 1 of them were signed by their side of the mid-quote, and 1 have no sign")

	unquoted := cleaned(t, "", ports{tradesPort: ticks("price,sign", "10:00:00,10,-1", "10:00:01,11,")})
	expect(t, unquoted.Out, "sign", "-1 ")
	expectNotices(t, unquoted, "no side for 1 of 2 trades, and no quotes")
}

// Cleaning must not depend on the unit in which prices are written.
func TestTinyPricesAreCleanedLikeOrdinaryOnes(t *testing.T) {
	at := func(exponent int) ports {
		random := rng.New([32]byte{3})
		var trades, quotes []string
		level := 1230
		for i := range 600 {
			level += random.IntN(3) - 1
			bid, price := level-random.IntN(3), level+random.IntN(5)-2
			if i%97 == 50 {
				bid, price = bid+300, price-300
			}
			clock := fmt.Sprintf("10:%02d:%02d", i/120, i/2%60)
			trades = append(trades, fmt.Sprintf("%s,%de%d", clock, price, exponent))
			quotes = append(quotes, fmt.Sprintf("%s,%de%d,%de%d,%c", clock, bid, exponent, bid+4, exponent, 'A'+i%2))
		}
		return ports{tradesPort: ticks("price", trades...), quotesPort: ticks("bid,ask,exchange", quotes...)}
	}
	for _, with := range []string{"", "exchange: A, sign: clnv", "rules: highfrequency, sign: emo", "sign: tick"} {
		want := cleaned(t, with, at(-2))
		for _, exponent := range []int{-9, -12, -18} {
			got := cleaned(t, with, at(exponent))
			if !slices.Equal(got.Out.Find("sign").Ints(), want.Out.Find("sign").Ints()) || !slices.Equal(got.Outputs["report"].Find("rows").Ints(), want.Outputs["report"].Find("rows").Ints()) {
				t.Fatalf("with %q, prices in units of 1e%d get other signs or counts", with, exponent)
			}
			for i, price := range got.Out.Find("price").Floats() {
				testkit.Near(t, "a price", price*math.Pow10(-2-exponent), want.Out.Find("price").Floats()[i], 1e-12)
			}
		}
	}
}
