package tickfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// refine adds what the file's name and first rows tell. The given settings still win.
func (m *mapping) refine() {
	m.findTime()
	m.findSide()
	m.BarLength = cmp.Or(m.BarLength, barLength(m.fromName("length", m.reader.Source)))
	for _, setting := range slices.Sorted(maps.Keys(m.layout.assumes)) {
		m.assume(setting, m.layout.assumes[setting])
	}
	if m.layout.refine != nil {
		m.layout.refine(m)
	}
	m.Settings = m.given.over(m.Settings)
}

// assume words a guess in a notice, unless the setting that settles it is given.
func (m *mapping) assume(setting, guess string) {
	given := map[string]bool{
		"zone":        m.given.Zone != "",
		"clock_zone":  m.given.ClockZone != "",
		"price_scale": m.given.PriceScale != nil,
		"bar_stamp":   m.given.BarStamp != "",
	}
	notice := guess + "; set " + setting
	switch {
	case given[setting]:
	case setting == "zone":
		m.zoneNotice = notice
	default:
		m.notices = append(m.notices, notice)
	}
}

// timeHeader matches a time's header that goes on to a zone or a unit, as timestamp_utc and "Gmt time" do.
const timeHeader = `^(utc|gmt|)(?:datetime|timestamp|time|ts|date)(utc|gmt|et|ny|eet|s|ms|us|ns|)$`

// headerClocks gives the zones that such headers name.
var headerClocks = map[string]string{"utc": "UTC", "gmt": "UTC", "et": market.NewYork, "ny": market.NewYork, "eet": "EET"}

// findTime looks further for the column of times, and for the zone that its header names.
func (m *mapping) findTime() {
	if m.has("hour", "minute") && !m.has("time") {
		return
	}
	sample := m.reader.Sample()
	dateHasTime := m.has("date") && sample.Len() > 0 && classOf(sample.Cell(0, m.column["date"])) == 't'
	for column, name := range m.names {
		isTime := pattern(timeHeader).MatchString(name) && column != m.columnOr("date")
		if isTime && !dateHasTime && !m.has("time") && m.Columns["time"] == "" {
			m.column["time"] = column
		}
	}
	switch {
	case m.has("time"):
	case m.has("date"):
		m.column["time"] = m.column["date"]
		delete(m.column, "date")
	case sample.Len() > 0 && m.reader.Names != nil: // the index of a pandas or xts series
		for column, name := range m.names {
			if (name == "" || name == "index") && classOf(sample.Cell(0, column)) == 't' {
				m.column["time"] = column
			}
		}
	}
	if !m.has("time") {
		return
	}
	if named := pattern(timeHeader).FindStringSubmatch(m.names[m.column["time"]]); named != nil {
		m.namedClock = cmp.Or(headerClocks[named[1]], headerClocks[named[2]])
		m.ClockZone = cmp.Or(m.namedClock, m.ClockZone)
	}
}

// complete settles the kind of the rows, and refuses a file that lacks what they need.
func (m *mapping) complete() error {
	path := m.reader.Source.Path
	switch {
	case m.refusal != "":
		return &NotTicksError{path, "it holds " + m.refusal + ", and no trades, quotes or bars; read.table loads it as it is, and files leaves it out of a folder"}
	case !m.has("time") && !m.has("hour", "minute"):
		return m.lacks("time", "time")
	case len(m.Wide) > 0:
	case m.has(required[Bars]...) && (m.Columns["price"] == "" || !m.has("price")):
		m.kind, m.events = Bars, nil
	case m.has("price"):
	case m.has(required[Quotes]...):
		m.kind = Quotes
	default:
		return m.lacks("price", "price, bid and ask, or open, high, low and close")
	}
	if m.quoteBars && m.BarStamp == "start" && m.BarLength == 0 {
		return fmt.Errorf("%s: the length of a bar cannot be told; set bar_length, such as 1m", path)
	}
	for _, f := range fields {
		column, found := m.column[f.name]
		if !found || !slices.Contains(f.kinds, m.kind) || m.Columns[f.name] != "" {
			continue
		}
		if name := m.names[column]; name != "" && slices.Contains(m.names[column+1:], name) {
			return fmt.Errorf("%s: two columns are named %s; choose one by number, as in columns: {%s: %d}", path, m.reader.Label(column), f.name, column+1)
		}
	}
	for _, name := range slices.Concat(m.Wide, slices.Sorted(maps.Keys(m.Keep))) {
		if m.find(name) < 0 {
			return fmt.Errorf("%s: no column %q; %s", path, name, suggest.Hint(name, m.reader.Names))
		}
	}
	return nil
}

func (m *mapping) lacks(name, what string) error {
	path, names := m.reader.Source.Path, m.reader.Names
	if column := m.Columns[name]; column != "" && column != "none" {
		hint := "without a header, columns go by number"
		if names != nil {
			hint = suggest.Hint(column, names)
		}
		return fmt.Errorf("%s: no column %q for the %s; %s", path, column, name, hint)
	}
	if names == nil {
		return &NotTicksError{path, "it has no header and fits no known layout; number its columns in a dataset.yaml beside it, as in columns: {time: 1, price: 2, size: 3}"}
	}
	shown := strings.Join(names[:min(len(names), 12)], ", ")
	return &NotTicksError{path, fmt.Sprintf("none of its columns (%s) is known as %s; name one in a dataset.yaml beside it, as in columns: {%s: NAME}", shown, what, name)}
}
