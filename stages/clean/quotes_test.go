package clean

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

func TestNBBOEqualsBruteForce(t *testing.T) {
	random := rng.New([32]byte{})
	type quote struct{ bid, ask, bidSize, askSize float64 }
	var rows []string
	var want []quote
	for day := 2; day <= 3; day++ {
		standing, last := map[string]quote{}, quote{}
		for i := range 1500 {
			venue := fmt.Sprintf("%c,%c", 'A'+random.IntN(3), 'a'+random.IntN(2))
			q := quote{float64(random.IntN(4)), float64(4 + random.IntN(4)), float64(1 + random.IntN(2)), float64(1 + random.IntN(2))}
			standing[venue] = q
			rows = append(rows, fmt.Sprintf("2018-01-%02d 10:%02d:%02d,%s,%g,%g,%g,%g", day, i/60, i%60, venue, q.bid, q.ask, q.bidSize, q.askSize))
			best := quote{ask: math.Inf(1)}
			for _, q := range standing {
				best.bid, best.ask = max(best.bid, q.bid), min(best.ask, q.ask)
			}
			for _, q := range standing {
				if q.bid == best.bid && q.bid > 0 {
					best.bidSize += q.bidSize
				}
				if q.ask == best.ask {
					best.askSize += q.askSize
				}
			}
			if best != last && best.bid > 0 {
				want = append(want, best)
			}
			last = best
		}
	}
	out := cleaned(t, "rules: basic", ports{quotesPort: ticks("exchange,market_maker,bid,ask,bid_size,ask_size", rows...)}).Outputs[quotesPort]
	var got []quote
	for i := range out.Len() {
		got = append(got, quote{out.Find("bid").Floats()[i], out.Find("ask").Floats()[i], out.Find("bid_size").Floats()[i], out.Find("ask_size").Floats()[i]})
	}
	if !slices.Equal(got, want) {
		t.Errorf("the %d best quotes differ from the %d found by brute force", len(got), len(want))
	}
}

func TestABadVenueQuoteWithdrawsTheOneBefore(t *testing.T) {
	for _, c := range []struct{ rule, quote, want string }{
		{quoteCondition, "10.1,10.2,1,1,C,", "10,10.3"}, {quoteCondition, "10.1,10.2,1,1,4,", "10,10.3"},
		{quoteCondition, "10.1,10.2,1,1,R,B", "10,10.3"}, {positiveSize, "10.1,10.2,0,1,R,", "10,10.2"},
		{crossedVenue, "10.2,10.1,1,1,R,", "10,10.3"}, {wideSpread, "10.1,15.11,1,1,R,", "10,10.3"},
	} {
		got := cleaned(t, "rules: holden-jacobsen", ports{quotesPort: ticks("exchange,bid,ask,bid_size,ask_size,condition,cancel",
			"09:10:00,P,10,10.3,1,1,12,", "10:00:00,N,10.1,10.2,1,1,R,", "10:00:01,N,"+c.quote)})
		expect(t, got.Outputs[quotesPort], "bid,ask", "10.1,10.2 "+c.want)
		if blanked := reported(t, got.Outputs["report"], quotesPort, c.rule, "blanked"); blanked != "1" {
			t.Errorf("%s blanked %s rows of %s", c.rule, blanked, c.quote)
		}
	}
}

func TestHoldenJacobsenMatchStrictlyBefore(t *testing.T) {
	in := ports{
		quotesPort: ticks("bid,ask", "09:20:00,20,20.1", "09:30:00,20.1,20.2", "09:31:00,14,20.2"),
		tradesPort: ticks("price,condition", "09:30:00,20.1,O", "09:30:00,20.1,", "09:30:01,20.1,", "09:32:00,20.2,"),
	}
	got := cleaned(t, "rules: holden-jacobsen", in)
	expect(t, got.Out, "bid,ask,sign", "20,20.1,1 20,20.1,1 20.1,20.2,-1 ,20.2,1")
	expect(t, got.Outputs[quotesPort], "bid", "20.1")
	monthly := cleaned(t, "rules: holden-jacobsen-monthly", in)
	expect(t, monthly.Out, "clock,bid", "34200.25,20 34200.75,20.1 34201.5,20.1 34320.5,")
}

func TestQuotesAreLaggedAndEndWithTheirDay(t *testing.T) {
	in := ports{
		quotesPort: ticks("bid,ask", "10:00:00,10,11", "10:00:05,10.5,11"),
		tradesPort: ticks("price", "09:59:59,10", "10:00:05,10", "10:00:10,10", "2018-01-03 10:00:00,10"),
	}
	expect(t, cleaned(t, "", in).Out, "bid", " 10.5 10.5 ")
	expect(t, cleaned(t, "quote_lag: 5s", in).Out, "bid", " 10 10.5 ")
	in[tradesPort] = ticks("price,bid,ask", "10:00:10,10,9,11")
	expect(t, cleaned(t, "", in).Out, "bid", "9")
	expect(t, cleaned(t, "quote_lag: 0", in).Out, "bid", "10.5")
}

func TestSigningRules(t *testing.T) {
	// 0.15 is not (0.1 + 0.2)/2 in floats.
	prices := []string{"0.15", "0.14", "0.15", "0.21", "0.2", "0.17", "0.169", "0.09", "0.1", "0.13", "0.131", "0.131"}
	var rows []string
	for i, price := range prices {
		rows = append(rows, fmt.Sprintf("10:00:%02d,%s,0.1,0.2,1", i, price))
	}
	rows = append(rows, "10:01:00,0.14,0.15,0.15,1", "2018-01-03 10:00:00,0.15,0.1,0.2,1")
	in := ports{tradesPort: ticks("price,bid,ask,sign", rows...)}
	for rule, want := range map[string]string{
		"tick":      " -1 1 1 -1 -1 -1 -1 1 1 1 1 1 ",
		"lee-ready": " -1 1 1 1 1 1 -1 -1 -1 -1 -1 1 ",
		"emo":       " -1 1 1 1 -1 -1 -1 -1 1 1 1 1 ",
		"clnv":      " -1 1 1 1 1 -1 -1 -1 -1 1 1 1 ",
		"auto":      "1 1 1 1 1 1 1 1 1 1 1 1 1 1",
	} {
		t.Run(rule, func(t *testing.T) { expect(t, cleaned(t, "sign: "+rule, in).Out, "sign", want) })
	}
	got := cleaned(t, "sign: clnv", ports{tradesPort: ticks("price,sign", "10:00:00,1,1", "10:00:01,2,-1")})
	expect(t, got.Out, "sign,reported_sign", ",1 1,-1")
	if len(got.Warnings) != 1 {
		t.Errorf("falling back on the tick rule gave the warnings %q", got.Warnings)
	}
}

func TestTradesDoNotMeetAStaleQuoteWhileTheNBBOIsCrossed(t *testing.T) {
	got := cleaned(t, "", ports{
		quotesPort: ticks("exchange,bid,ask", "10:00:00,P,10,10.01", "10:00:01,N,10.1,10.11"),
		tradesPort: ticks("price", "10:00:00,10", "10:00:02,10.1"),
	})
	expect(t, got.Out, "price,bid,ask,sign", "10,10,10.01,-1 10.1,10.1,10.01,1")
	expect(t, got.Outputs[quotesPort], "bid", "10")
	if len(got.Warnings) != 1 {
		t.Errorf("a crossed NBBO gave the warnings %q", got.Warnings)
	}
}
