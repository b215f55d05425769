// Package clean registers the stage that cleans trades, quotes and bars.
package clean

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const (
	tradesPort = "trades"
	quotesPort = "quotes"
	barsPort   = "bars"
)

var dataPorts = []string{tradesPort, quotesPort, barsPort}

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
	})
}

// cleaner is the state of one symbol's cleaning.
type cleaner struct {
	params
	task            *stage.Task
	preset          preset
	hours           schedule
	book            *quoteBook
	builtBest       bool
	warnedOfCrosses bool
	steps           []step
	losses          []loss
	scratch         []float64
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

func run(task *stage.Task, p params) error {
	sheets, first, err := load(task)
	if err != nil {
		return err
	}
	hours, err := newSchedule(task, p, first)
	if err != nil {
		return err
	}
	c := &cleaner{params: p, task: task, preset: presetNamed(p.Rules), hours: hours}
	if c.Exchange == "busiest" {
		c.Exchange = busiest(first)
	}
	c.splitIntoDays(sheets)
	for _, port := range []string{quotesPort, tradesPort, barsPort} { // trades need the clean quotes
		if sheets[port] == nil {
			task.Omit(port, "the data have no %s", port)
			continue
		}
		if err := c.clean(sheets[port]); err != nil {
			return err
		}
	}
	c.emit(sheets, first)
	return nil
}

// splitIntoDays cuts the sheets into trading days, and gives each date one session.
func (c *cleaner) splitIntoDays(sheets map[string]*sheet) {
	for _, s := range sheets {
		s.split(c.hours.Calendar)
	}
	sessions := c.hours.sessions(c.task, cover(sheets))
	for _, s := range sheets {
		for i := range s.days {
			d := &s.days[i]
			d.Session = sessions[d.Date]
		}
	}
}

// clean applies the rules in order, until one leaves no rows.
func (c *cleaner) clean(s *sheet) error {
	if c.TickSize > 0 {
		c.snap(s, "bid", "ask")
	}
	if c.SnapTrades {
		c.snap(s, "price", "open", "high", "low", "close")
	}
	c.steps = append(c.steps, step{data: s.data, rule: "raw", rows: s.len()})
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
		if s.len() == 0 {
			return nil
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

// apply runs one rule, counts what it took, and says so if that is unusual.
func (c *cleaner) apply(rule string, s *sheet) {
	before := s.len()
	met := s.judged(rule)
	s.blanked = 0
	for i := range s.days {
		s.days[i].tally = tally{}
	}
	note := rules[rule](c, s)
	c.steps = append(c.steps, step{data: s.data, rule: rule, removed: before - s.len(), blanked: s.blanked, rows: s.len(), note: note})
	losses := c.lossesTo(rule, s, met)
	c.losses = append(c.losses, losses...)

	// Hours that are set may be meant to leave most rows out, but a paper's default cannot know a layout's market.
	hoursInDoubt := !c.Hours.Given() || s.statedHours.Given()
	switch {
	case s.len() == 0:
		c.task.Omit(s.data, "the rule %s left no %s", rule, s.data)
		c.task.Warn("the rule %s left no %s: %s", rule, s.data, reasonFor(rule, losses))
	case rule == exchangeHours && hoursInDoubt && 3*s.len() < before:
		c.task.Warn("most %s lie outside %v; set hours if the market keeps others", s.data, c.hours.Calendar)
	default:
		c.warnOfLosses(losses)
	}
}

// emit sends out the sheets that have rows left, their sessions, and the counts.
func (c *cleaner) emit(sheets map[string]*sheet, first *sheet) {
	sessions := map[int32]market.Session{}
	for _, port := range dataPorts {
		s := sheets[port]
		if s == nil || s.len() == 0 {
			continue
		}
		for _, d := range s.days {
			if len(d.rows) > 0 {
				sessions[d.Date] = d.Session
			}
		}
		c.task.Emit(port, s.table())
	}
	ordered := slices.SortedFunc(maps.Values(sessions), func(a, b market.Session) int { return int(a.Date - b.Date) })
	zone := first.source.Find("time").Zone()
	c.task.Emit("report", ticktable.Label(reportTable(c.steps), first.source))
	c.task.Emit("sessions", ticktable.Label(ticktable.SessionTable(ordered, zone), first.source))
	c.task.Emit("losses", ticktable.Label(lossTable(c.losses), first.source))
}
