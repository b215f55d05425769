package tape

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/dirt"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stamps returns the columns symbol, time and date.
func (t *tape) stamps(lines []dirt.Line) *table.Table {
	date := make([]int64, len(lines))
	for i, line := range lines {
		date[i] = int64(t.sessions[t.day[line.Row]].Date)
	}
	return table.Of(table.CodedColumn("symbol", make([]uint32, len(lines)), []string{t.Symbol}),
		table.TimeColumn("time", dirt.Times(lines), t.Zone), table.DateColumn("date", date))
}

func (t *tape) trades(random *rng.Rand) *table.Table {
	lines := t.soil(t.time, random)
	printed := dirt.Print(lines, t.price, t.size)
	out := t.stamps(lines).With(table.FloatColumn("price", printed.Price), table.FloatColumn("size", printed.Size),
		table.CodedColumn("condition", printed.Condition, dirt.Conditions), table.IntColumn("correction", printed.Correction))
	if t.Signed {
		out = out.With(table.IntColumn("sign", dirt.Copy(lines, t.sign)))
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
	bid, ask := dirt.Copy(lines, t.bid), dirt.Copy(lines, t.ask)
	for i, line := range lines {
		switch line.Flaw {
		case dirt.ZeroPrice:
			bid[i] = 0
		case dirt.Corrected:
			bid[i], ask[i] = ask[i], bid[i]
		case dirt.Late:
			ask[i] = market.Snap(min(ask[i]+1000*(ask[i]-bid[i]), market.MaxPrice/2), t.TickSize)
		case dirt.Misprint:
			bid[i], ask[i] = 2*bid[i], 2*ask[i]
		case dirt.Sound, dirt.Repeated, dirt.AfterHours:
		}
	}
	return t.stamps(lines).With(table.FloatColumn("bid", bid), table.FloatColumn("ask", ask),
		table.FloatColumn("bid_size", lots(random, len(lines), t.MeanSize)), table.FloatColumn("ask_size", lots(random, len(lines), t.MeanSize)))
}

// bars gathers the good trades. A trade on a boundary closes the earlier bar, and
// one at the open belongs to the first.
func (t *tape) bars() *table.Table {
	var lines []dirt.Line
	var open, high, low, last, volume []float64
	width := int64(t.Bars)
	for row, instant := range t.time {
		stretch := t.sessions[t.day[row]].StretchAt(instant)
		from, to := stretch.From, stretch.To
		end, price := min(from+max((instant-from+width-1)/width, 1)*width, to), t.price[row]
		if len(lines) == 0 || lines[len(lines)-1].Time != end {
			lines = append(lines, dirt.Line{Row: row, Time: end})
			open, high, low, last, volume = append(open, price), append(high, price), append(low, price), append(last, 0), append(volume, 0)
		}
		i := len(lines) - 1
		high[i], low[i], last[i], volume[i] = max(high[i], price), min(low[i], price), price, volume[i]+t.size[row]
	}
	return t.stamps(lines).With(table.FloatColumn("open", open), table.FloatColumn("high", high), table.FloatColumn("low", low),
		table.FloatColumn("close", last), table.FloatColumn("volume", volume))
}
