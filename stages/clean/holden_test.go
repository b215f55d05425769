package clean

import (
	"math"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestAnEmptyBestQuoteLeavesTheOneBeforeStanding(t *testing.T) {
	for empty, want := range map[string]string{"0,0,0,0": "10,10.1", ",,1,1": "10,10.1", "9,9.1,0,0": "10,10.1", "0,10.2,0,1": "0,10.2"} {
		got := cleaned(t, "rules: holden-jacobsen", ports{
			quotesPort: ticks("bid,ask,bid_size,ask_size", "09:30:01,10,10.1,1,1", "09:30:02,"+empty),
			tradesPort: ticks("price", "09:30:03,10.1"),
		})
		expect(t, got.Out, "bid,ask", want)
	}
}

// plainInterpolation spreads the rows of each second evenly over it.
func plainInterpolation(stamps []int64) []int64 {
	total, seen := map[int64]int64{}, map[int64]int64{}
	for _, stamp := range stamps {
		total[stamp]++
	}
	var times []int64
	for _, stamp := range stamps {
		seen[stamp]++
		times = append(times, stamp+(2*seen[stamp]-1)*market.Second/(2*total[stamp]))
	}
	return times
}

// plainMonthly follows Holden and Jacobsen's steps for one day of monthly TAQ, and
// returns each trade's quote in hundredths of a cent, with 0 for an empty side.
func plainMonthly(trades, quotes *table.Table) (bids, asks []float64) {
	units := func(column string, row int) float64 { return math.Round(quotes.Find(column).Floats()[row] * 1e4) }
	quoteTimes := plainInterpolation(quotes.Find("time").Ints())
	venueBid, venueAsk := map[string]float64{}, map[string]float64{}
	next := 0
	for _, at := range plainInterpolation(trades.Find("time").Ints()) {
		for ; next < quotes.Len() && quoteTimes[next]+1e6 <= at; next++ {
			bid, ask := units("bid", next), units("ask", next)
			eligible := bid <= 0 || ask <= 0 || (bid <= ask && ask-bid <= 5e4)
			venue := quotes.Find("exchange").Text(next)
			delete(venueBid, venue)
			delete(venueAsk, venue)
			if eligible && bid > 0 && units("bid_size", next) > 0 {
				venueBid[venue] = bid
			}
			if eligible && ask > 0 && units("ask_size", next) > 0 {
				venueAsk[venue] = ask
			}
		}
		var bestBid, bestAsk float64
		for _, bid := range venueBid {
			bestBid = max(bestBid, bid)
		}
		for _, ask := range venueAsk {
			if bestAsk == 0 || ask < bestAsk {
				bestAsk = ask
			}
		}
		bids = append(bids, bestBid)
		asks = append(asks, bestAsk)
	}
	return bids, asks
}

// inSeconds returns the rows of 2018-01-02 from a time of day to the close, with stamps cut to seconds.
func inSeconds(in *table.Table, from market.Clock) *table.Table {
	zone, date := market.NYSE().Zone, market.DateOf(2018, 1, 2)
	stamps := slices.Clone(in.Find("time").Ints())
	keep := make([]bool, len(stamps))
	for i := range stamps {
		stamps[i] -= stamps[i] % market.Second
		keep[i] = stamps[i] >= market.Instant(zone, date, from) && stamps[i] <= market.Instant(zone, date, market.At(16, 0))
	}
	return in.With(table.TimeColumn("time", stamps, market.NewYork)).Filter(keep)
}

func TestMonthlyRulesEqualTheirPlainTwin(t *testing.T) {
	trades, quotes := packageSample(t, "sampleTDataRaw.csv.gz"), packageSample(t, "sampleQDataRaw.csv.gz")
	got := cleaned(t, "rules: holden-jacobsen-monthly", ports{tradesPort: inSeconds(trades, 0), quotesPort: inSeconds(quotes, 0)}).Out

	trades = inSeconds(trades, market.At(9, 30))
	regular := make([]bool, trades.Len())
	for i := range regular {
		regular[i] = trades.Find("correction").Floats()[i] == 0 && trades.Find("price").Floats()[i] > 0
	}
	trades = trades.Filter(regular)
	bids, asks := plainMonthly(trades, inSeconds(quotes, market.At(9, 0)))
	if got.Len() != trades.Len() {
		t.Fatalf("%d trades are left, want %d", got.Len(), trades.Len())
	}

	units := func(column string, row int) float64 {
		if got.Find(column).Missing(row) {
			return 0
		}
		return math.Round(got.Find(column).Floats()[row] * 1e4)
	}
	var otherQuote, otherSign int
	var tick int64 = table.MissingInt
	for i := range got.Len() {
		price := units("price", i)
		if i > 0 && price != units("price", i-1) {
			tick = int64(math.Copysign(1, price-units("price", i-1)))
		}
		sign := tick
		if away := 2*price - bids[i] - asks[i]; bids[i] > 0 && bids[i] < asks[i] && away != 0 {
			sign = int64(math.Copysign(1, away))
		}
		if units("bid", i) != bids[i] || units("ask", i) != asks[i] {
			otherQuote++
		}
		if got.Find("sign").Ints()[i] != sign {
			otherSign++
		}
	}
	t.Logf("of %d trades, %d have another quote and %d another sign", got.Len(), otherQuote, otherSign)
	if otherQuote > 0 || otherSign > 0 {
		t.Fail()
	}
}
