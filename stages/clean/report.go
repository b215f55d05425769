package clean

import "github.com/tickpaper/tickpaper/pipeline/table"

// step is what one rule did to one kind of data over some days.
type step struct {
	Data, Rule string
	Removed    int    `json:",omitempty"`
	Blanked    int    `json:",omitempty"` // rows kept with a side emptied
	Rows       int    // that remain
	Note       string `json:",omitempty"` // why the rule did not apply
	Warning    string `json:",omitempty"`
	Losses     []loss `json:",omitempty"`
}

func reportTable(steps []step) *table.Table {
	return table.Of(
		textColumn("data", steps, func(s step) string { return s.Data }),
		textColumn("step", steps, func(s step) string { return s.Rule }),
		countColumn("removed", steps, func(s step) int { return s.Removed }),
		countColumn("blanked", steps, func(s step) int { return s.Blanked }),
		countColumn("rows", steps, func(s step) int { return s.Rows }),
		textColumn("note", steps, func(s step) string { return s.Note }),
	)
}

func lossTable(losses []loss) *table.Table {
	dates := make([]int64, len(losses))
	unusual := make([]bool, len(losses))
	for i, l := range losses {
		dates[i] = int64(l.Date)
		unusual[i] = l.Unusual
	}
	return table.Of(
		textColumn("data", losses, func(l loss) string { return l.Data }),
		textColumn("step", losses, func(l loss) string { return l.Rule }),
		table.DateColumn("date", dates),
		countColumn("rows", losses, func(l loss) int { return l.Rows }),
		countColumn("lost", losses, func(l loss) int { return l.Lost }),
		table.BoolColumn("unusual", unusual),
	)
}

func textColumn[T any](name string, rows []T, cell func(T) string) *table.Column {
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = cell(row)
	}
	return table.StringColumn(name, texts)
}

func countColumn[T any](name string, rows []T, cell func(T) int) *table.Column {
	counts := make([]int64, len(rows))
	for i, row := range rows {
		counts[i] = int64(cell(row))
	}
	return table.IntColumn(name, counts)
}
