package clean

import (
	"cmp"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// account is what cleaning did to some days.
type account struct {
	Steps []step
	// Sessions are those that have rows left, and Dates counts those that had any.
	Sessions []market.Session
	Dates    int
	// WithoutNight and Stubs name the days that are shorter than their hours.
	WithoutNight, Stubs []string `json:",omitempty"`
	// Crossed counts the best quotes that are.
	Crossed int
	// Unsigned counts the trades that lack the data's own sign, and Inferred those of them that got one.
	Unsigned, Inferred int
	// Unquoted means that trades had no quotes to be signed by.
	Unquoted bool
	Ticks    tickRun
}

// add enters the account of later days.
func (a *account) add(later account) {
	for _, s := range later.Steps {
		i := slices.IndexFunc(a.Steps, func(own step) bool { return own.Data == s.Data && own.Rule == s.Rule })
		if i < 0 {
			s.Losses = slices.Clone(s.Losses)
			a.Steps = append(a.Steps, s)
			continue
		}
		sum := &a.Steps[i]
		sum.Removed += s.Removed
		sum.Blanked += s.Blanked
		sum.Rows += s.Rows
		sum.Losses = append(sum.Losses, s.Losses...)
	}
	a.Sessions = append(a.Sessions, later.Sessions...)
	a.Dates += later.Dates
	a.WithoutNight = append(a.WithoutNight, later.WithoutNight...)
	a.Stubs = append(a.Stubs, later.Stubs...)
	a.Crossed += later.Crossed
	a.Unsigned += later.Unsigned
	a.Inferred += later.Inferred
	a.Unquoted = a.Unquoted || later.Unquoted
}

// stepsOf returns the steps of one kind of data, up to the first that left no rows.
func (a *account) stepsOf(data string) []step {
	var steps []step
	for _, s := range a.Steps {
		if s.Data != data {
			continue
		}
		steps = append(steps, s)
		if s.Rows == 0 {
			break
		}
	}
	return steps
}

// cleanBatches cleans batches of days, each by its own copy of the setting, and returns the sum of their
// accounts. Where the accounts show that a setting was wrong, it is put right and clean is called again.
func (p params) cleanBatches(whole setting, batches int, clean func([]setting) ([]account, error)) (account, error) {
	rules := presetNamed(p.Rules)
	settings := slices.Repeat([]setting{whole}, batches)
	for {
		accounts, err := clean(settings)
		if err != nil {
			return account{}, err
		}
		var total account
		for _, a := range accounts {
			total.add(a)
		}
		if !rules.revise(settings, accounts, total) {
			return total, nil
		}
	}
}

// revise changes the settings that only cleaned rows can tell, and reports whether it did.
func (p preset) revise(settings []setting, accounts []account, total account) bool {
	if settings[0].Matched && p.leavesNoBook(total.stepsOf(quotesPort)) {
		for i := range settings {
			settings[i].Matched = false
		}
		return true
	}
	revised := false
	lastPrice, tick := 0.0, int64(1) // the package starts with a buy
	for i, a := range accounts {
		s := &settings[i]
		if total.Inferred > 0 && a.Inferred == 0 && !s.Completed {
			s.Completed = true
			revised = true
		}
		if !p.likePackage || a.Ticks.First == 0 {
			continue
		}
		opening := a.Ticks.after(lastPrice, tick)
		revised = revised || opening != s.OpeningTick
		s.OpeningTick = opening
		lastPrice = a.Ticks.Last
		tick = cmp.Or(a.Ticks.Tick, opening)
	}
	return revised
}

// leavesNoBook reports whether the rules left no quotes before trades took theirs.
func (p preset) leavesNoBook(quotes []step) bool {
	last := quotes[len(quotes)-1]
	if last.Rows > 0 {
		return false
	}
	return p.matchBefore == "" || slices.Index(p.quoteOrder, last.Rule) < slices.Index(p.quoteOrder, p.matchBefore)
}

// conclude gives the notices, the sessions and the counts. The outputs get the symbol of labelled.
func (p params) conclude(task *stage.Task, found surveys, whole setting, total account, labelled *table.Table) error {
	hours, err := p.schedule(whole)
	if err != nil {
		return err
	}
	if len(total.WithoutNight) > 0 {
		task.Warn("the data have no night session for %s, so those days open in the morning", listDays(total.WithoutNight, "sessions"))
	}
	if 2*len(total.Stubs) > total.Dates { // among whole days, the stages that measure a day name them
		task.Warn("the days %s are only the first or last hours of a trading week", listDays(total.Stubs, "sessions"))
	}
	var all []step
	var losses []loss
	for _, data := range cleaningOrder {
		steps := total.stepsOf(data)
		if steps == nil {
			task.Omit(data, "the data have no %s", data)
			continue
		}
		// Hours that are set may be meant to leave most rows out, but a paper's default cannot know a layout's market.
		hoursInDoubt := !p.Hours.Given() || found[data].StatedHours.Given()
		warnOfSteps(task, steps, total.Crossed, hours.Calendar, hoursInDoubt)
		if left := steps[len(steps)-1].Rows; data == tradesPort && left > 0 {
			p.warnOfSigns(task, total, left)
		}
		all = append(all, steps...)
	}
	for _, s := range all {
		losses = append(losses, s.Losses...)
	}
	task.Emit("report", ticktable.Label(reportTable(all), labelled))
	task.Emit("sessions", ticktable.Label(ticktable.SessionTable(total.Sessions, whole.Zone), labelled))
	task.Emit("losses", ticktable.Label(lossTable(losses), labelled))
	return nil
}

// warnOfSteps says what is unusual in the steps of one kind of data.
func warnOfSteps(task *stage.Task, steps []step, crossed int, calendar market.Calendar, hoursInDoubt bool) {
	warnedOfCrosses := false
	for _, s := range steps {
		if s.Warning != "" {
			task.Warn("%s", s.Warning)
		}
		if s.Rule == bestQuotes && 10*crossed > s.Rows {
			task.Warn("over a tenth of the best quotes are crossed, so some venues' updates seem to be missing; set exchange to keep one venue")
			warnedOfCrosses = true
		}
		if s.Rule == negativeSpread && warnedOfCrosses {
			for i := range s.Losses {
				s.Losses[i].Unusual = false
			}
		}
		switch {
		case s.Rows == 0:
			task.Omit(s.Data, "the rule %s left no %s", s.Rule, s.Data)
			task.Warn("the rule %s left no %s: %s", s.Rule, s.Data, reasonFor(s.Rule, s.Losses))
		case s.Rule == exchangeHours && hoursInDoubt && 3*s.Rows < s.Rows+s.Removed:
			task.Warn("most %s lie outside %v; set hours if the market keeps others", s.Data, calendar)
		default:
			warnOfLosses(task, s.Losses)
		}
	}
}

func (p params) warnOfSigns(task *stage.Task, total account, trades int) {
	const usualShare = 0.05 // auctions have no side
	switch {
	case p.Sign != "auto" && total.Unquoted:
		task.Warn("there are no quotes, so trades were signed by the tick rule and not by %s", p.Sign)
	case float64(total.Unsigned) <= usualShare*float64(trades):
	case total.Unquoted:
		task.Warn("the data give no side for %d of %d trades, and no quotes to tell it from, so those have no sign", total.Unsigned, trades)
	default:
		task.Warn("the data give no side for %d of %d trades; %d of them were signed by their side of the mid-quote, and %d have no sign",
			total.Unsigned, trades, total.Inferred, total.Unsigned-total.Inferred)
	}
}
