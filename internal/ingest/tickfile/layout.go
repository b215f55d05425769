package tickfile

import "slices"

// layout describes one vendor's files: how to know them, and the settings they need.
type layout struct {
	name string

	// header lists names, as plain writes them, that the header must have. It must begin with leading.
	header, leading string
	// names are given to the columns of a file that has no header. Their first
	// row must match shape, which has a letter a cell: see classOf.
	names, shape string
	// file must match the file's name, and cell the first value of the field cellOf.
	file, cellOf, cell string
	// holds, if set, must be true of most rows.
	holds func(value func(field string) float64) bool

	// refusal says what the rows are, if they can become no trades, quotes or bars.
	refusal string

	// Settings may have a group (?P<length>...) in their NamePattern, for the length of a bar.
	Settings
	// hours are the market's trading hours, as clean's parameter spells them, where the vendor tells them.
	hours string
	// assumes words, by setting, what the file does not prove. Each is a notice until that setting is given.
	assumes map[string]string
	// refine settles what varies among the vendor's files, from a file's name and first rows.
	refine func(*mapping)
	// events tells the rows apart in a file that has other rows than trades.
	events *events
	// translate rewrites a field's codes.
	translate translations
	// absent is the size from which a bid or ask, before scaling, means none.
	absent float64
	// alwaysUTC says that stamps are in UTC whatever the market, so their offset tells nothing.
	alwaysUTC bool
	// oneSided says that a zero or empty side of a quote is unchanged from the row before.
	oneSided bool
	// quoteBars says that a quote or trade is the last of a bar, whose start the row's time marks.
	quoteBars bool
	// emptyBars says that a stretch without trades has a row without prices.
	emptyBars bool
	// trailer begins the last line, whose third cell counts the rows.
	trailer string
	// partner is the part of a file's name that, exchanged with the other, names
	// the order book that goes with it row by row.
	partner [2]string
}

type (
	columns      = map[string]string
	translations = map[string]func(string) string
)

// always is the hours of a market that never closes.
const always = "always"

// layouts are tried in order. The last takes any header whose names are aliases of fields.
var layouts = slices.Concat(headedLayouts, leanLayouts, headlessLayouts, []layout{{name: "columns", refine: weighRows}})

// as returns a vendor's layout for files with a certain header.
func (l layout) as(header string) layout {
	l.header = header
	return l
}

// with returns the layout with further columns.
func (l layout) with(mapped columns) layout {
	l.Settings = Settings{Columns: mapped}.over(l.Settings)
	return l
}

// named returns the layout for files whose names match an expression.
func (l layout) named(file string) layout {
	l.file = file
	return l
}

// shaped returns a vendor's layout for files without a header.
func (l layout) shaped(names, shape string) layout {
	l.names, l.shape = names, shape
	return l
}

// where returns the layout for files whose first value of a field matches an expression.
func (l layout) where(field, cell string) layout {
	l.cellOf, l.cell = field, cell
	return l
}

// holding returns the layout for files of which most rows pass a test.
func (l layout) holding(test func(value func(field string) float64) bool) layout {
	l.holds = test
	return l
}

// translating returns the layout with the codes of a field rewritten.
func (l layout) translating(field string, translate func(string) string) layout {
	l.translate = translations{field: translate}
	return l
}

// refused returns the layout for files that hold something else.
func (l layout) refused(what string) layout {
	l.refusal = what
	return l
}

func isBar(value func(string) float64) bool {
	open, last := value("open"), value("close")
	return value("low") <= min(open, last) && value("high") >= max(open, last) && value("high") < 2*value("low")
}

func isNearQuotes(value func(string) float64) bool {
	bid, ask, price := value("bid"), value("ask"), value("price")
	return bid <= ask && price > bid/2 && price < 2*ask && ask < 2*bid
}

// isNoQuote tells a price and a size from a bid and an ask.
func isNoQuote(value func(string) float64) bool {
	ratio := value("size") / value("price")
	return ratio < 0.98 || ratio > 1.02
}

func layoutNames() []string {
	names := make([]string, len(layouts))
	for i, l := range layouts {
		names[i] = l.name
	}
	slices.Sort(names)
	return slices.Compact(names)
}
