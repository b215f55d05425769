package clean

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Cleaning has three phases. A survey sums up any run of raw rows. The merged surveys
// settle a setting, which is all that a day must know of the others. Each batch of days
// is then cleaned alone, and the merged accounts give the report and the notices.

// survey sums up some raw rows of one kind.
type survey struct {
	Start       int64 // the first stamp
	Zone        string
	StatedHours market.Hours
	// Profile is of all rows, and Early of those before the first change of hours.
	Profile   dayProfile
	Early     dayProfile `json:",omitzero"`
	DailyBars bool       `json:",omitempty"`
	// TextSymbol is false if the symbols are numbers.
	TextSymbol bool
	// FineStamps means that some are not whole seconds. It is only looked into for the rule that needs it.
	FineStamps bool
	// These are about trades: whether they have a column bid, both bid and ask, any bid, and any sign.
	HasBid, HasQuotes, Quoted, Signed bool
	// VenueRows counts each venue's rows, if the busiest is asked for.
	VenueRows map[string]int `json:",omitempty"`
	// Quoter holds the first quote's exchange and market maker, and ManyVenues whether another differs.
	Quoter     [2]string
	ManyVenues bool
}

// surveys are by port. Those without rows are absent.
type surveys map[string]survey

// first returns the kind of data that tells the zone, the hours and the busiest venue, or "".
func (all surveys) first() string {
	for _, port := range dataPorts {
		if _, found := all[port]; found {
			return port
		}
	}
	return ""
}

var quoterColumns = [2]string{"exchange", "market_maker"}

func location(zone string) *time.Location { return table.TimeColumn("", nil, zone).Location() }

func (s survey) location() *time.Location { return location(s.Zone) }

func (p params) interpolates() bool {
	c := cleaner{params: p, preset: presetNamed(p.Rules)}
	return c.uses(interpolateTime, tradesPort)
}

func (p params) survey(sheets map[string]*sheet) (surveys, error) {
	all := surveys{}
	for _, port := range dataPorts {
		if sheets[port] == nil {
			continue
		}
		found, err := p.surveySheet(sheets[port])
		if err != nil {
			return nil, err
		}
		all[port] = found
	}
	return all, nil
}

func (p params) surveySheet(s *sheet) (survey, error) {
	calendar, err := p.calendar(s.zone())
	if err != nil {
		return survey{}, err
	}
	found := survey{Start: s.time[0], Zone: s.source.Find("time").Zone()}
	width := s.barWidth()
	found.DailyBars = width >= market.Day
	found.Profile.add(s.time, width, calendar.Zone)
	found.Early.add(beforeChanges(s.time, calendar), width, calendar.Zone)
	found.StatedHours, err = s.statedHours()
	if err != nil {
		return survey{}, err
	}
	symbol := s.source.Find("symbol")
	found.TextSymbol = symbol == nil || symbol.Kind() == table.String
	if p.interpolates() {
		found.FineStamps = slices.ContainsFunc(s.time, func(instant int64) bool { return instant%market.Second != 0 })
	}
	if p.Exchange == "busiest" {
		found.VenueRows = venueRows(s)
	}
	if s.data == tradesPort {
		found.HasBid = s.source.Has("bid")
		found.HasQuotes = s.source.Has("bid", "ask")
		found.Quoted = slices.ContainsFunc(s.read("bid"), priced)
		found.Signed = slices.ContainsFunc(s.read("sign"), func(x float64) bool { return x > 0 || x < 0 })
	}
	for i, name := range quoterColumns {
		if column := s.source.Find(name); column != nil && s.data == quotesPort {
			found.Quoter[i] = column.Text(0)
			found.ManyVenues = found.ManyVenues || !column.Constant()
		}
	}
	return found, nil
}

func venueRows(s *sheet) map[string]int {
	codes, venues := s.codes("exchange")
	counts := make([]int, len(venues))
	for _, code := range codes {
		counts[code]++
	}
	rows := map[string]int{}
	for code, venue := range venues {
		if counts[code] > 0 {
			rows[venue] += counts[code]
		}
	}
	return rows
}

// add enters the survey of later rows.
func (all surveys) add(port string, later survey) {
	s, found := all[port]
	if !found {
		all[port] = later
		return
	}
	if !s.StatedHours.Given() {
		s.StatedHours = later.StatedHours
	}
	s.Profile.merge(later.Profile)
	s.Early.merge(later.Early)
	s.FineStamps = s.FineStamps || later.FineStamps
	s.Quoted = s.Quoted || later.Quoted
	s.Signed = s.Signed || later.Signed
	for venue, rows := range later.VenueRows {
		s.VenueRows[venue] += rows
	}
	s.ManyVenues = s.ManyVenues || later.ManyVenues || s.Quoter != later.Quoter
	all[port] = s
}

// busiest returns the venue with the most rows, and of several the first by name.
func busiest(rows map[string]int) string {
	if len(rows) == 0 {
		return ""
	}
	return slices.MaxFunc(slices.Collect(maps.Keys(rows)), func(a, b string) int {
		return cmp.Or(rows[a]-rows[b], strings.Compare(b, a))
	})
}

// setting is what the cleaning of a day depends on besides its own rows. It holds no
// count, so that a further day mostly leaves it as it is.
type setting struct {
	Zone        string
	MarketHours market.Hours
	FridayNight bool
	Venue       string // the one to keep, if any
	ManyVenues  bool
	FineStamps  []string // the kinds of data that have them
	// AttachedQuotes means that the trades' bids and asks stand for quotes, and EmptyQuotes that no trade has one.
	AttachedQuotes, EmptyQuotes bool
	// Signed means that some trade comes with a sign, and Completed that another day's trade was given one.
	Signed, Completed bool
	// Matched means that there are quotes to match trades to.
	Matched bool
	// OpeningTick is the sign of the first trade, where the tick rule is carried overnight.
	OpeningTick int64
}

// settle finds the setting, and says what it had to guess. weekend is asked only about hours with a night session.
func (p params) settle(task *stage.Task, found surveys, weekend func(market.Calendar) (weekendRows, error)) (setting, error) {
	first := found[found.first()]
	calendar, err := p.settleHours(task, found.first(), first)
	if err != nil {
		return setting{}, err
	}
	whole := setting{Zone: first.Zone, MarketHours: calendar.Hours, Venue: p.Exchange, OpeningTick: 1}
	if hasNights(calendar) {
		rows, err := weekend(calendar)
		if err != nil {
			return setting{}, err
		}
		whole.FridayNight = rows.hasFridayNights()
	}
	if p.Exchange == "busiest" {
		whole.Venue = busiest(first.VenueRows)
	}
	trades := found[tradesPort]
	quotes, hasQuotes := found[quotesPort]
	whole.AttachedQuotes = trades.HasQuotes && !hasQuotes
	whole.EmptyQuotes = trades.HasBid && !trades.Quoted
	whole.Signed = trades.Signed
	whole.Matched = hasQuotes || whole.AttachedQuotes
	whole.ManyVenues = quotes.ManyVenues
	if trades.FineStamps {
		whole.FineStamps = append(whole.FineStamps, tradesPort)
	}
	if quotes.FineStamps || (whole.AttachedQuotes && trades.FineStamps) {
		whole.FineStamps = append(whole.FineStamps, quotesPort)
	}
	_, err = p.schedule(whole)
	return whole, err
}
