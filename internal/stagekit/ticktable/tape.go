package ticktable

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Ports are the inputs that PriceParams.Load reads.
var Ports = []stage.Port{
	{Name: "trades", Doc: "One asset's time, date and price, in time order.", Optional: true},
	{Name: "quotes", Doc: "time, date, bid and ask. Without it, mid-quotes come from the trades' bid and ask.", Optional: true},
	{Name: "bars", Doc: "time (the bar's end), date, close and, where known, open.", Optional: true},
	sessionsPort,
}

// TradePorts are the inputs that Load reads.
var TradePorts = []stage.Port{{Name: "trades", Doc: Ports[0].Doc}, sessionsPort}

var sessionsPort = stage.Port{
	Name:     "sessions",
	Doc:      "Each date's open and close, as clean gives them. Without it a day runs from its first tick to its last.",
	Optional: true,
}

// Tape is one symbol's log prices on the trading clock. Series[d] holds Days[d].
type Tape struct {
	intraday.Series
	Days    []Day
	Times   *table.Column // of all days' rows
	Prices  []float64     // likewise
	HasTies bool          // whether two ticks share a time on the trading clock

	barLengths []float64 // as in Prices
	memory     *[]float64
	task       *stage.Task // nil unless Load made the tape
}

// pool spares a Monte Carlo run from allocating every tape anew.
var pool = sync.Pool{New: func() any { return new([]float64) }}

// Release recycles the series' memory, which must not be used afterwards.
func (t *Tape) Release() { pool.Put(t.memory) }

// Load reads a task's TradePorts, and warns of partial days.
func Load(task *stage.Task) (*Tape, error) { return PriceParams{Price: TradePrice}.Load(task) }

// Load reads a task's Ports, and warns of partial days.
func (p PriceParams) Load(task *stage.Task) (*Tape, error) { return p.LoadFrom(task, InputsOf(task)) }

// LoadFrom is Load for tables that the caller has chosen, such as those of one symbol among several.
func (p PriceParams) LoadFrom(task *stage.Task, in Inputs) (*Tape, error) {
	prices, err := p.Read(task, in)
	if err != nil {
		return nil, err
	}
	tape, err := prices.Tape(prices.Values)
	if err != nil {
		return nil, err
	}
	if !(tape.Length() > 0) {
		return nil, stage.Skip("needs %s at more than one time of day", prices.name)
	}
	tape.barLengths = prices.BarLengths
	tape.task = task
	prices.WarnOfPartialDays(task, prices.longestBar())
	return tape, nil
}

// Tape puts prices, one for each row, on the trading clock.
func (t *Ticks) Tape(prices []float64) (*Tape, error) {
	if len(prices) > math.MaxInt32 {
		return nil, errors.New("one asset may have at most 2,147,483,647 ticks; group by month")
	}
	if err := t.CheckSessions(); err != nil {
		return nil, err
	}
	times, err := t.Table.Column("time")
	if err != nil {
		return nil, err
	}
	tape := &Tape{Days: t.Days, Times: times, Prices: prices, HasTies: t.HasTies, memory: pool.Get().(*[]float64)}
	*tape.memory = intraday.Resize(*tape.memory, 2*len(prices))
	for _, day := range t.Days {
		if t.Times[day.From] < day.Session.Open {
			return nil, t.fault(day.From, "is outside its session")
		}
		if t.Times[day.To-1] > day.Session.Close {
			return nil, t.fault(day.To-1, "is outside its session")
		}
		added := tape.addDay(day)
		sum := vecmath.Sum(added.LogPrice)
		if math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, t.CheckPrices("price", prices)
		}
	}
	return tape, nil
}

func (t *Tape) addDay(day Day) intraday.Day {
	memory := (*t.memory)[2*day.From : 2*day.To]
	added := intraday.Day{Clock: memory[:day.Len()], LogPrice: memory[day.Len():], Length: day.Session.Length()}
	vecmath.Log(added.LogPrice, t.Prices[day.From:day.To])
	times := t.Times.Ints()[day.From:day.To]
	if day.Session.HasBreak() {
		t.stopAtBreaks(added.Clock, times, day.Session)
	} else {
		intraday.SecondsSince(added.Clock, times, day.Session.Open)
	}
	t.Series = append(t.Series, added)
	return added
}

// stopAtBreaks sets the clock of a day with breaks. A tick that ends a break is put
// just after the clock at which it began, so that no point before the break takes its price.
func (t *Tape) stopAtBreaks(clock []float64, times []int64, session market.Session) {
	for i, time := range times {
		clock[i] = session.Clock(time)
		if i > 0 && clock[i] == clock[i-1] {
			t.HasTies = true
		}
	}
	for _, pause := range session.Breaks {
		first, _ := slices.BinarySearch(times, pause.To)
		for i := first; i < len(times) && times[i] == pause.To && pause.To < session.Close; i++ {
			clock[i] = math.Nextafter(clock[i], math.Inf(1))
		}
	}
}

// Dial gives a day's instants the time of day that the column clock holds.
func (t *Tape) Dial(day int) market.Dial {
	return t.Days[day].Session.Dial(t.Times.Location())
}

// AlignDays is for stages that pool days by the time of day. It sets the Start of days that
// open later than the longest, as one without its night session does. Days whose hours
// are no part of the longest's stay pooled by the time since their open, with a notice.
func (t *Tape) AlignDays(task *stage.Task) {
	longest := t.Longest()
	usual := t.Days[longest].Session
	usualDial := t.Dial(longest)
	misfits := make([]bool, len(t.Days))
	for d, day := range t.Days {
		if !day.Listed {
			continue
		}
		dial := t.Dial(d)
		// lead is how far the longest day's trading clock is ahead of this day's, at one time of day.
		lead := func(instant int64) float64 {
			return usual.Clock(usualDial.Instant(dial.Read(instant))) - day.Session.Clock(instant)
		}
		start := lead(day.Session.Open)
		fits := start >= 0 && start+t.Series[d].Length <= t.Series[longest].Length
		for _, pause := range day.Session.Breaks {
			fits = fits && lead(pause.To) == start
		}
		if fits {
			t.Series[d].Start = start
		}
		misfits[d] = !fits
	}
	WarnOfDays(task, "days with other hours are pooled with the rest by the time since their open", t.Days, func(d int) bool { return misfits[d] })
}
