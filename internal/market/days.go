package market

// Rows is the rows From to To-1 of a table.
type Rows struct{ From, To int }

// Len returns the number of rows.
func (r Rows) Len() int { return r.To - r.From }

// Runs splits rows into stretches of equal keys, such as symbols or dates.
func Runs[K comparable](keys []K) []Rows {
	var runs []Rows
	from := 0
	for i := 1; i <= len(keys); i++ {
		if i == len(keys) || keys[i] != keys[from] {
			runs = append(runs, Rows{from, i})
			from = i
		}
	}
	return runs
}

// Days splits a tick table, sorted by time within symbol, into the rows of each
// symbol's days. Symbols may be names or dictionary codes, or nil for one symbol.
func Days[S, D comparable](symbols []S, dates []D) []Rows {
	if symbols == nil {
		return Runs(dates)
	}
	var days []Rows
	for _, symbol := range Runs(symbols) {
		for _, day := range Runs(dates[symbol.From:symbol.To]) {
			days = append(days, Rows{symbol.From + day.From, symbol.From + day.To})
		}
	}
	return days
}
