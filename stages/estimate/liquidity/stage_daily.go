package liquidity

import "github.com/tickpaper/tickpaper/pipeline/table"

// dailyRows gathers the output daily.
type dailyRows struct {
	date              int64 // of the rows being added
	dates, counts     []int64
	measures, weights []string
	values            []float64
}

func (r *dailyRows) add(name, weights string, value float64, n int) {
	r.dates = append(r.dates, r.date)
	r.measures = append(r.measures, name)
	r.weights = append(r.weights, weights)
	r.values = append(r.values, value)
	r.counts = append(r.counts, int64(n))
}

func (r *dailyRows) addMean(name, weights string, m mean) { r.add(name, weights, m.value(), m.n) }

func (r *dailyRows) addTrades(t *trades, onlyHorizons bool) {
	weightings := t.weightings(onlyHorizons)
	t.measures(func(m measure) {
		for k, mean := range weightedMeans(m.values, weightings) {
			r.addMean(m.name, weightings[k].name, mean)
		}
	})
	if t.size != nil {
		shares, n := t.net(t.size)
		r.add("signed_volume", "shares", shares, n)
		dollars, n := t.net(t.money())
		r.add("signed_volume", "dollars", dollars, n)
	}
	all := len(t.time)
	r.add("trades", "all", float64(all), all)
	buys := t.count(func(i int) bool { return t.sign[i] > 0 })
	r.add("trades", "buys", float64(buys), buys)
	withHorizon := t.count(t.hasHorizon)
	r.add("trades", "with_horizon", float64(withHorizon), withHorizon)
}

func (r *dailyRows) addQuotes(means overTime, hasSizes bool) {
	const weights = "time_weighted"
	r.addMean("quoted_spread", weights, means.spread)
	r.addMean("quoted_spread_relative", weights, means.relative)
	r.addMean("quoted_spread_log", weights, means.log)
	if hasSizes {
		r.addMean("depth", weights, means.depth)
	}
}

func (r *dailyRows) table() *table.Table {
	return table.Of(
		table.DateColumn("date", r.dates),
		table.StringColumn("measure", r.measures),
		table.StringColumn("weights", r.weights),
		table.FloatColumn("value", r.values),
		table.IntColumn("n", r.counts),
	)
}
