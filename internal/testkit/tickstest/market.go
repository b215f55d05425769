package tickstest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// Market describes simulated raw ticks whose days differ, so that no day tells what the whole sample does.
type Market struct {
	Zone    string
	Symbols []string
	Days    int
	// Stretches are the hours of trading, counted from a date's midnight. Monday's negative ones are held on Friday.
	Stretches [][2]float64
	// Venues gives quotes an exchange. Signs gives trades a side, Attached a bid and ask, and then there are no quotes.
	Venues, Signs, Attached bool
	// Seconds rounds the stamps to seconds, on all days but the last.
	Seconds bool
}

// Row is a line of a file.
type Row struct {
	Symbol string
	Day    int
	Text   string
}

// Ticks is the header and the rows of one kind of data, by symbol and time.
type Ticks struct {
	Header string
	Rows   []Row
}

// Simulate returns trades and quotes. The second day is thin, the third ends early,
// the fourth has no quotes, the fifth no trades, and another venue leads on the first.
func (m Market) Simulate(random *rand.Rand) (trades, quotes Ticks) {
	trades.Header = "symbol,time,price,size,exchange"
	quotes.Header = "symbol,time,bid,ask,bid_size,ask_size"
	if m.Signs {
		trades.Header += ",sign"
	}
	if m.Attached {
		trades.Header += ",bid,ask"
	}
	if m.Venues {
		quotes.Header += ",exchange"
	}
	for _, symbol := range m.Symbols {
		cents := 5000
		for day := range m.Days {
			for _, stamp := range m.stamps(random, day) {
				cents += (random.IntN(3) - 1) * (random.IntN(4) / 3)
				start := symbol + "," + stamp
				if day != 4 && random.IntN(10) < 9 {
					trades.Rows = append(trades.Rows, Row{symbol, day, start + m.trade(random, day, cents)})
				}
				if day != 3 && !m.Attached {
					quotes.Rows = append(quotes.Rows, Row{symbol, day, start + m.quote(random, day, cents)})
				}
			}
		}
	}
	return trades, quotes
}

func (m Market) stamps(random *rand.Rand, day int) []string {
	date := time.Date(2024, 3, 6, 0, 0, 0, 0, time.UTC) // a Wednesday
	for range day {
		date = date.AddDate(0, 0, 1)
		if date.Weekday() == time.Saturday {
			date = date.AddDate(0, 0, 2)
		}
	}
	count := 9500 + 1500*(day%3)
	if day == 1 {
		count = 60
	}
	var stamps []string
	for _, stretch := range m.Stretches {
		from, to := stretch[0], stretch[1]
		if from < 0 && date.Weekday() == time.Monday {
			from -= 48
			to -= 48
		}
		if day == 2 {
			to = (from + to) / 2
		}
		meanGap := (to - from) * float64(len(m.Stretches)) / float64(count)
		for hour := from; hour < to; hour += meanGap * 1.25 * random.ExpFloat64() * float64(min(random.IntN(5), 1)) {
			at := date.Add(time.Duration(hour * float64(time.Hour)))
			if m.Seconds && day < m.Days-1 {
				at = at.Truncate(time.Second)
			}
			stamps = append(stamps, at.Format("2006-01-02 15:04:05.000"))
		}
	}
	return stamps
}

func price(cents int) string { return fmt.Sprintf("%d.%02d", cents/100, cents%100) }

func (m Market) trade(random *rand.Rand, day, cents int) string {
	venues := "NNNT"
	if day == 0 {
		venues = "NTTT"
	}
	traded := cents + random.IntN(3) - 1
	if random.IntN(400) == 0 || (day == 5 && random.IntN(10) == 0) {
		traded = 0
	}
	size := float64(1+random.IntN(900)) / 100 * float64(1+9*(day%2))
	text := fmt.Sprintf(",%s,%.2f,%c", price(traded), size, venues[random.IntN(4)])
	if m.Signs {
		sides := []string{"1", "-1", ""}
		switch day {
		case 0:
			sides = sides[2:]
		case 2:
			sides = sides[:2]
		}
		text += "," + sides[random.IntN(len(sides))]
	}
	if m.Attached && day == 0 {
		return text + ",,"
	}
	if m.Attached {
		text += "," + price(cents-1) + "," + price(cents+1)
	}
	return text
}

func (m Market) quote(random *rand.Rand, day, cents int) string {
	text := fmt.Sprintf(",%s,%s,0.%d,0.%d", price(cents-1-random.IntN(3)), price(cents+random.IntN(4)), 1+random.IntN(9), 1+random.IntN(9))
	switch {
	case !m.Venues:
		return text
	case day == 0:
		return text + ",T"
	}
	return text + "," + string("NPT"[random.IntN(3)])
}

// Cuts are the ways in which Files divides rows.
var Cuts = []string{"day", "anywhere", "shards", "one"}

// Files returns the content of files by name: one for each symbol and day, cuts at any
// row, shards that each have rows of all days, or one file.
func (t Ticks) Files(kind, cut string, random *rand.Rand) map[string]string {
	texts := map[string]*strings.Builder{}
	piece := 0
	for _, row := range t.Rows {
		name := kind + ".csv"
		switch cut {
		case "day":
			name = fmt.Sprintf("%s-%02d-%s.csv", row.Symbol, row.Day, kind)
		case "anywhere":
			if random.IntN(7000) == 0 {
				piece++
			}
			name = fmt.Sprintf("%s-%02d.csv", kind, piece*7%31) // not in the order of time
		case "shards":
			name = fmt.Sprintf("part-%d-%s.csv", random.IntN(2), kind)
		}
		if texts[name] == nil {
			texts[name] = new(strings.Builder)
			texts[name].WriteString(t.Header + "\n")
		}
		texts[name].WriteString(row.Text + "\n")
	}
	files := map[string]string{}
	for name, text := range texts {
		files[name] = text.String()
	}
	return files
}
