package clean

import (
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of clean, which sorts trades, quotes and bars, keeps those within trading
// hours, removes bad rows by a published set of rules, gives each trade its
// prevailing quote and its sign, and counts what each rule removed.
type params struct {
	// Hours are the trading hours in the zone of the data: "09:30-16:00",
	// "09:30-11:30,13:00-15:00" with any number of breaks, "18:00-17:00" overnight,
	// "21:00-02:30,09:00-15:00" with a night session, or always. With auto they are those
	// of the file's layout, or else the NYSE's in New York, and elsewhere those seen in the data.
	Hours market.Hours `yaml:"hours"`
	// HoursFrom gives other hours from a trading date on, such as {2024-11-05: "09:00-11:30,12:30-15:30"}.
	HoursFrom map[string]market.Hours `yaml:"hours_from"`
	// TrimOpen moves each day's open later by this much, such as 30m.
	TrimOpen market.Span `yaml:"trim_open"`
	// TrimClose moves each day's close earlier by this much.
	TrimClose market.Span `yaml:"trim_close"`
	// HalfDays says what becomes of days that close early: shorten the session,
	// drop the day, or ignore the early close. The NYSE's half days are known.
	HalfDays string `yaml:"half_days" enum:"shorten,drop,ignore"`
	// EarlyCloses gives the closing time of further half days, such as {2024-12-24: "12:30"}.
	EarlyCloses map[string]market.Clock `yaml:"early_closes"`

	// Rules is the set of rules: those of Barndorff-Nielsen, Hansen, Lunde and
	// Shephard (2009), the variant of R's highfrequency package, those of Holden and
	// Jacobsen (2014) for daily or monthly TAQ, or only hours, bad prices and equal stamps.
	Rules string `yaml:"rules" enum:"bnhls,highfrequency,holden-jacobsen,holden-jacobsen-monthly,basic"`
	// Without switches off rules of the set, by their names in the report.
	Without []string `yaml:"without"`
	// Also switches on rules that the set lacks.
	Also []string `yaml:"also"`
	// Exchange keeps one venue, by its code, or with busiest the one with the most
	// trades. If it is empty all trades are kept and venue quotes become an NBBO.
	Exchange string `yaml:"exchange"`
	// Conditions are the characters that a kept trade's sale condition may hold.
	// If it is empty they are @*EFI, or the highfrequency package's own list.
	Conditions string `yaml:"conditions"`
	// Merge is the price of trades that share a stamp: their median, their
	// volume-weighted mean, or the last.
	Merge string `yaml:"merge" enum:"median,vwap,last"`
	// MergeWithin also merges the trades that follow a trade within this time, such as
	// 10ms, as fills of one order. It stops at a break, and at a trade that the data give the other side.
	MergeWithin market.Span `yaml:"merge_within"`
	// MergeQuotes says whether quotes that share a stamp give their median bid and ask,
	// or the last. With auto it is the last of best quotes and for Holden and Jacobsen,
	// and the median for a venue that exchange picks.
	MergeQuotes string `yaml:"merge_quotes" enum:"auto,median,last"`
	// TickSize, if set, first moves every bid and ask to the nearest multiple of it.
	TickSize float64 `yaml:"tick_size" min:"0" max:"1e6"`
	// SnapTrades moves trade and bar prices to multiples of tick_size too.
	SnapTrades bool `yaml:"snap_trades"`
	// SpreadMedians is how many times the day's median a spread may be.
	SpreadMedians float64 `yaml:"spread_medians" above:"1"`
	// MaxSpread is the widest spread that wide_spread allows, in currency.
	MaxSpread float64 `yaml:"max_spread" above:"0" max:"1e9"`
	// Deviations is how far from its neighbours' median an outlier lies.
	Deviations float64 `yaml:"deviations" above:"1"`
	// Neighbours is how many rows on each side the outlier rule looks at.
	Neighbours int `yaml:"neighbours" min:"5" max:"1000"`

	// QuoteLag is how old a quote must be to prevail at a trade, such as 5s. If it is
	// not set, trades that come with a bid and ask keep them, and for other trades it
	// is 0, or for Holden and Jacobsen 1ns (daily) or 1ms (monthly).
	QuoteLag *market.Span `yaml:"quote_lag"`
	// Sign is the rule that tells buys from sells: tick, Lee and Ready,
	// Ellis, Michaely and O'Hara, or Chakrabarty, Li, Nguyen and Van Ness. With auto
	// it is the data's own sign, with the side of the midpoint where some rows lack it,
	// or else lee-ready, or without quotes tick.
	Sign string `yaml:"sign" enum:"auto,tick,lee-ready,emo,clnv,none"`
}

var defaults = params{
	HalfDays: "shorten", Rules: "bnhls", Merge: "median", MergeQuotes: "auto", Sign: "auto",
	SpreadMedians: 50, MaxSpread: 5, Deviations: 10, Neighbours: 25,
}

func check(p params) error {
	known := slices.Concat(tradeOrder, quoteOrder)
	for _, name := range p.Without {
		if !slices.Contains(known, name) {
			return stage.BadParam("without", "there is no rule %q; %s", name, suggest.Hint(name, known))
		}
	}
	for _, name := range p.Also {
		if !slices.Contains(known, name) {
			return stage.BadParam("also", "there is no rule %q; %s", name, suggest.Hint(name, known))
		}
		if slices.Contains(p.Without, name) {
			return stage.BadParam("also", "the rule %s is listed under without too", name)
		}
	}
	if p.MergeWithin > 0 && slices.Contains(p.Without, mergeSameTime) {
		return stage.BadParam("merge_within", "needs the rule %s, which is listed under without", mergeSameTime)
	}
	if p.SnapTrades && p.TickSize == 0 {
		return stage.BadParam("snap_trades", "needs tick_size")
	}
	_, err := p.calendar(time.UTC)
	return err
}
