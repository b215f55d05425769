package tape

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stamps returns the columns symbol, time and date.
func (t *tape) stamps(lines []line) *table.Table {
	time, date := make([]int64, len(lines)), make([]int64, len(lines))
	for i, l := range lines {
		time[i], date[i] = l.time, int64(t.sessions[t.day[l.row]].Date)
	}
	return table.Of(table.CodedColumn("symbol", make([]uint32, len(lines)), []string{t.Symbol}),
		table.TimeColumn("time", time, t.Zone), table.DateColumn("date", date))
}

func (t *tape) trades(random *rng.Rand) *table.Table {
	lines := t.soil(t.time, random)
	n := len(lines)
	price, size, sign := make([]float64, n), make([]float64, n), make([]int64, n)
	condition, correction := make([]uint32, n), make([]int64, n)
	for i, l := range lines {
		price[i], size[i], sign[i] = t.price[l.row], t.size[l.row], t.sign[l.row]
		switch l.flaw {
		case zeroPrice:
			price[i] = 0
		case corrected:
			correction[i] = 8
		case late:
			condition[i] = 1
		case afterHours:
			condition[i] = 2
		case repeated:
			size[i] = math.Floor(size[i] / 2)
			size[i-1] -= size[i]
		case misprint:
			price[i] *= 2
		case sound:
		}
	}
	out := t.stamps(lines).With(table.FloatColumn("price", price), table.FloatColumn("size", size),
		table.CodedColumn("condition", condition, []string{"", "Z", "T"}), table.IntColumn("correction", correction))
	if t.Signed {
		out = out.With(table.IntColumn("sign", sign))
	}
	return out
}

func (t *tape) quotes(random *rng.Rand) *table.Table {
	times := slices.Clone(t.time)
	for i := range times {
		earliest := t.sessions[t.day[i]].Open
		if i > 0 {
			earliest = max(earliest, t.time[i-1]+int64(t.Resolution))
		}
		times[i] = min(max(times[i]-t.round(float64(t.QuoteLead)), earliest), times[i])
	}
	lines := t.soil(times, random.Split("dirt"))
	bid, ask := make([]float64, len(lines)), make([]float64, len(lines))
	for i, l := range lines {
		bid[i], ask[i] = t.bid[l.row], t.ask[l.row]
		switch l.flaw {
		case zeroPrice:
			bid[i] = 0
		case corrected:
			bid[i], ask[i] = ask[i], bid[i]
		case late:
			ask[i] = market.Snap(min(ask[i]+1000*(ask[i]-bid[i]), market.MaxPrice/2), t.TickSize)
		case misprint:
			bid[i], ask[i] = 2*bid[i], 2*ask[i]
		case sound, repeated, afterHours:
		}
	}
	return t.stamps(lines).With(table.FloatColumn("bid", bid), table.FloatColumn("ask", ask),
		table.FloatColumn("bid_size", lots(random, len(lines), t.MeanSize)), table.FloatColumn("ask_size", lots(random, len(lines), t.MeanSize)))
}

// bars gathers the good trades. A trade on a boundary closes the earlier bar, and
// one at the open belongs to the first.
func (t *tape) bars() *table.Table {
	var lines []line
	var open, high, low, last, volume []float64
	width := int64(t.Bars)
	for row, instant := range t.time {
		stretch := t.sessions[t.day[row]].StretchAt(instant)
		from, to := stretch.From, stretch.To
		end, price := min(from+max((instant-from+width-1)/width, 1)*width, to), t.price[row]
		if len(lines) == 0 || lines[len(lines)-1].time != end {
			lines = append(lines, line{row: row, time: end})
			open, high, low, last, volume = append(open, price), append(high, price), append(low, price), append(last, 0), append(volume, 0)
		}
		i := len(lines) - 1
		high[i], low[i], last[i], volume[i] = max(high[i], price), min(low[i], price), price, volume[i]+t.size[row]
	}
	return t.stamps(lines).With(table.FloatColumn("open", open), table.FloatColumn("high", high), table.FloatColumn("low", low),
		table.FloatColumn("close", last), table.FloatColumn("volume", volume))
}
