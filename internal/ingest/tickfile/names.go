package tickfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// namelessSymbol is the symbol of files such as trades.csv and quotes.csv.
const namelessSymbol = "ASSET"

var (
	extensions  = regexp.MustCompile(`(?i)(\.(csv|tsv|psv|txt|dat|gz|bz2|zst|zip|xlsx|arrows?|feather|parquet|parq|pq|dbn))+$`)
	datesInName = regexp.MustCompile(`(?:^|\D)(\d{4}[-_.]\d\d[-_.]\d\d|\d\d[-_.]\d\d[-_.]\d{4}|\d{8})(?:\D|$)`)
	// notSymbol matches the words of a file's name that describe its content.
	notSymbol = regexp.MustCompile(`(?i)^(trades?|quotes?|ticks?|bars?|prices?|data|sample|raw|taq|nbbo|ctm?|cqm?|td|nt|minutes?|copy|\d+(m|min|s)|\d{1,3}|\d{7,}|(19|20)\d\d)$`)
	// shardName matches the names that Spark, Arrow, DuckDB and polars give to the pieces of one table.
	shardName = regexp.MustCompile(`^(part[-.]\d|[0-9a-f]{32}-\d|data_\d+\.|0\d{7}\.|\d\.parquet)`)
	// withDigits matches a symbol that runs into a date, as in ibm9912.
	withDigits = regexp.MustCompile(`^(\pL+)\d{4,}$`)
)

// fromName returns what a group of the name pattern finds in a file's name.
func (m *mapping) fromName(group string, source cells.Source) string {
	expression := pattern(m.NamePattern)
	if found, i := expression.FindStringSubmatch(source.Base()), expression.SubexpIndex(group); found != nil && i >= 0 {
		return found[i]
	}
	return ""
}

// fileSymbol returns the symbol of a file that has no column of them.
func (m *mapping) fileSymbol(source cells.Source) string {
	if m.Symbol != "" {
		return m.Symbol
	}
	for _, partition := range source.Partitions() {
		if isAlias("symbol", partition.Name) && partition.Value != "" {
			return partition.Value
		}
	}
	if symbol := m.fromName("symbol", source); symbol != "" {
		return strings.ToUpper(symbol)
	}
	archive, _, _ := strings.Cut(source.Name, "/")
	for _, name := range []string{source.Base(), archive} {
		if shardName.MatchString(name) {
			continue
		}
		name = extensions.ReplaceAllString(cells.Text([]byte(name)), "")
		if at := datesInName.FindStringSubmatchIndex(name); at != nil {
			name = name[:at[2]] + "_" + name[at[3]:]
		}
		words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune("-_. ()", r) })
		if words = slices.DeleteFunc(words, notSymbol.MatchString); len(words) > 0 {
			return strings.ToUpper(withDigits.ReplaceAllString(words[0], "$1") + qualifier(name, words))
		}
	}
	return namelessSymbol
}

// qualifier keeps apart share classes and currency pairs: BRK.B, BTC-USD.
func qualifier(name string, words []string) string {
	if len(words) < 2 || words[1] != strings.ToUpper(words[1]) || words[1] == strings.ToLower(words[1]) || len(words[1]) > 4 {
		return ""
	}
	for _, mark := range []string{".", "-", "_"} {
		if strings.Contains(name, words[0]+mark+words[1]) {
			return mark + words[1]
		}
	}
	return ""
}

// fileDate returns the date of a file whose rows have none.
func (m *mapping) fileDate(source cells.Source) (int32, error) {
	if m.Date != nil {
		return int32(*m.Date), nil
	}
	text := m.fromName("date", source)
	for _, partition := range source.Partitions() {
		if text == "" && plain(partition.Name) == "date" {
			text = partition.Value
		}
	}
	archive, _, _ := strings.Cut(source.Name, "/")
	for _, name := range []string{source.Base(), archive} {
		if found := datesInName.FindStringSubmatch(name); text == "" && found != nil && !shardName.MatchString(name) {
			text = found[1]
		}
	}
	if number, err := strconv.Atoi(text); err == nil {
		switch date, ok := cells.CompactDate(int64(number)); {
		case ok:
			return date, nil
		case len(text) == 8:
			text = text[:2] + "/" + text[2:4] + "/" + text[4:]
		case len(text) == 4 && m.has("day"): // YYMM
			text = "1" + "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec "[(number%100+11)%12*4:][:3] + text[:2]
		case len(text) == 6 && m.has("day"):
			text = text[:4] + "-" + text[4:] + "-01"
		}
	}
	cell, order := []byte(strings.ReplaceAll(text, "_", "-")), m.Order()
	proved, needed := cells.OrderOf(cell)
	if order == cells.UnknownOrder {
		order = proved
	}
	if stamp, ok := cells.ParseStamp(cell, order); ok && stamp.HasDate {
		return stamp.Date, nil
	}
	if needed && order == cells.UnknownOrder {
		return 0, fmt.Errorf("%s: in the file's name, %s", source.Path, cells.OrderDoubt(cell))
	}
	return 0, fmt.Errorf("%s: neither its rows nor its name hold a date; set date: YYYY-MM-DD, or columns: {date: NAME}", source.Path)
}

// partnerName returns the name of the file that is read together with one, or else its own.
func partnerName(name string) string {
	for _, l := range layouts {
		for i, part := range l.partner {
			if part != "" && strings.Contains(name, part) {
				return strings.Replace(name, part, l.partner[1-i], 1)
			}
		}
	}
	return name
}

func isShard(source cells.Source) bool { return shardName.MatchString(source.Base()) }

// companionName matches what vendors deliver beside their data: HistData's report
// of gaps, Databento's table of symbols, and LEAN's open interest.
var companionName = regexp.MustCompile(`^DAT_[A-Z]+_[A-Z]+_.*\d\.txt$|^symbology\.csv$|_openinterest[_.]`)

// withoutCompanions leaves an archive's data.
func withoutCompanions(sources []cells.Source) []cells.Source {
	data := slices.DeleteFunc(slices.Clone(sources), func(s cells.Source) bool { return companionName.MatchString(s.Base()) })
	if len(data) == 0 {
		return sources
	}
	return data
}
