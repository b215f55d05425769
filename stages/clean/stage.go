// Package clean registers the stage that cleans trades, quotes and bars.
package clean

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const (
	tradesPort = "trades"
	quotesPort = "quotes"
	barsPort   = "bars"
)

var (
	dataPorts = []string{tradesPort, quotesPort, barsPort}
	// cleaningOrder has quotes first, since trades need the clean ones.
	cleaningOrder = []string{quotesPort, tradesPort, barsPort}
)

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "clean",
			Summary: "Clean trades, quotes and bars, match trades to quotes and sign them.",
			Inputs: []stage.Port{
				{Name: tradesPort, Optional: true, Doc: "time, price; where known size, exchange, condition, correction, bid, ask, sign, market_hours."},
				{Name: quotesPort, Optional: true, Doc: "time, bid, ask; where known bid_size, ask_size, exchange, market_maker, condition, cancel, sequence."},
				{Name: barsPort, Optional: true, Doc: "time (the bar's end), close; where known open, high, low, volume."},
			},
			Outputs: []stage.Port{
				{Name: tradesPort, Doc: "The remaining trades with date, clock (seconds since midnight), trades (rows merged), the prevailing bid and ask, and sign."},
				{Name: quotesPort, Doc: "The remaining quotes with date and clock. Without a quotes input, the bids and asks that came with the trades."},
				{Name: barsPort, Doc: "The remaining bars with date and clock."},
				{Name: "report", Doc: "A row a rule: data, step, removed, blanked, rows (remaining) and note (why it did not apply)."},
				{Name: "sessions", Doc: "A row a trading day: date, open, close, break_start, break_end, and for further breaks break2_start and so on."},
				{Name: "losses", Doc: "A row for each day on which a rule took rows: data, step, date, rows (that it met), lost, unusual."},
			},
			By: []string{"symbol"},
		},
		Defaults: defaults,
		Check:    check,
		Run:      run,
		Split:    split,
		Step:     runStep,
	})
}

// cleaner is the state of the cleaning of some of a symbol's days.
type cleaner struct {
	params
	setting
	task      *stage.Task
	preset    preset
	hours     schedule
	book      *quoteBook
	builtBest bool
	warning   string // of the current rule
	account   account
	scratch   []float64
}

var rules = map[string]func(*cleaner, *sheet) string{
	nonzeroPrice:    (*cleaner).nonzero,
	nonzeroQuotes:   (*cleaner).nonzero,
	exchangeHours:   (*cleaner).withinHours,
	oneExchange:     (*cleaner).oneVenue,
	uncorrected:     (*cleaner).neverCorrected,
	saleCondition:   (*cleaner).regularSale,
	mergeSameTime:   (*cleaner).mergeStamps,
	withinQuotes:    (*cleaner).insideQuotes,
	negativeSpread:  (*cleaner).notCrossed,
	positiveSpread:  (*cleaner).notLocked,
	largeSpread:     (*cleaner).usualSpread,
	outliers:        (*cleaner).noOutliers,
	quoteCondition:  (*cleaner).firmQuotes,
	emptyQuote:      (*cleaner).notEmpty,
	positiveSize:    (*cleaner).sizedSides,
	crossedVenue:    (*cleaner).uncrossedVenues,
	wideSpread:      (*cleaner).narrowQuotes,
	bestQuotes:      (*cleaner).consolidate,
	interpolateTime: (*cleaner).interpolate,
}

// run cleans all days at once. It takes the same path as split, with a single batch.
func run(task *stage.Task, p params) error {
	sheets, err := load(task)
	if err != nil {
		return err
	}
	found, err := p.survey(sheets)
	if err != nil {
		return err
	}
	first := found.first()
	if first == "" {
		return stage.Skip("needs trades, quotes or bars")
	}
	whole, err := p.settle(task, found, func(calendar market.Calendar) (weekendRows, error) {
		return countWeekendRows(calendar, sheets[first].time), nil
	})
	if err != nil {
		return err
	}
	var cleaned map[string]*sheet
	total, err := p.cleanBatches(whole, 1, func(settings []setting) ([]account, error) {
		cleaned = map[string]*sheet{}
		for port, s := range sheets {
			cleaned[port] = s.fresh()
		}
		a, err := p.cleanDays(task, settings[0], cleaned)
		return []account{a}, err
	})
	if err != nil {
		return err
	}
	emitSheets(task, cleaned)
	return p.conclude(task, found, whole, total, sheets[first].source)
}

// cleanDays applies the rules to the sheets, in place.
func (p params) cleanDays(task *stage.Task, whole setting, sheets map[string]*sheet) (account, error) {
	hours, err := p.schedule(whole)
	if err != nil {
		return account{}, err
	}
	c := &cleaner{params: p, setting: whole, task: task, preset: presetNamed(p.Rules), hours: hours}
	if err := c.prepare(sheets); err != nil {
		return account{}, err
	}
	c.splitIntoDays(sheets)
	for _, port := range cleaningOrder {
		if port == tradesPort {
			c.settleBook()
		}
		if sheets[port] == nil {
			continue
		}
		if err := c.clean(sheets[port]); err != nil {
			return account{}, err
		}
	}
	c.account.Sessions = sessionsWithRows(sheets)
	return c.account, nil
}

// settleBook gives trades a book exactly if the whole sample has one, though these days may have no quotes.
func (c *cleaner) settleBook() {
	if !c.Matched {
		c.book = nil
	} else if c.book == nil {
		c.book = &quoteBook{}
	}
}

// splitIntoDays cuts the sheets into trading days, and gives each date one session.
func (c *cleaner) splitIntoDays(sheets map[string]*sheet) {
	for _, s := range sheets {
		s.split(c.hours.Calendar)
	}
	sessions := c.hours.sessions(cover(sheets), &c.account)
	for _, s := range sheets {
		for i := range s.days {
			d := &s.days[i]
			d.Session = sessions[d.Date]
		}
	}
}

// clean applies the rules in order.
func (c *cleaner) clean(s *sheet) error {
	if c.TickSize > 0 {
		c.snap(s, "bid", "ask")
	}
	if c.SnapTrades {
		c.snap(s, "price", "open", "high", "low", "close")
	}
	c.account.Steps = append(c.account.Steps, step{Data: s.data, Rule: "raw", Rows: s.len()})
	for _, rule := range c.preset.order(s.data) {
		if err := c.task.Context().Err(); err != nil {
			return fmt.Errorf("cleaning %s: %w", s.data, err)
		}
		if s.data == quotesPort && rule == c.preset.matchBefore {
			c.book = s.book()
		}
		if rule == withinQuotes {
			c.match(s)
		}
		if c.uses(rule, s.data) {
			c.apply(rule, s)
		}
	}
	if s.data == quotesPort && c.book == nil {
		c.book = s.book()
	}
	if s.data == tradesPort {
		c.signTrades(s)
	}
	return nil
}

// apply runs one rule, and counts what it took.
func (c *cleaner) apply(rule string, s *sheet) {
	before := s.len()
	met := s.judged(rule)
	s.blanked = 0
	for i := range s.days {
		s.days[i].tally = tally{}
	}
	c.warning = ""
	note := rules[rule](c, s)
	c.account.Steps = append(c.account.Steps, step{
		Data: s.data, Rule: rule, Removed: before - s.len(), Blanked: s.blanked, Rows: s.len(),
		Note: note, Warning: c.warning, Losses: c.lossesTo(rule, s, met),
	})
}

func sessionsWithRows(sheets map[string]*sheet) []market.Session {
	sessions := map[int32]market.Session{}
	for _, s := range sheets {
		for _, d := range s.days {
			if len(d.rows) > 0 {
				sessions[d.Date] = d.Session
			}
		}
	}
	return slices.SortedFunc(maps.Values(sessions), func(a, b market.Session) int { return int(a.Date - b.Date) })
}

// emitSheets sends out the sheets that have rows left.
func emitSheets(task *stage.Task, sheets map[string]*sheet) {
	for _, port := range dataPorts {
		if s := sheets[port]; s != nil && s.len() > 0 {
			task.Emit(port, s.table())
		}
	}
}
