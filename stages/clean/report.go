package clean

import "github.com/tickpaper/tickpaper/pipeline/table"

// step is what one rule did to one kind of data over all days.
type step struct {
	data, rule string
	removed    int
	blanked    int    // rows kept with a side emptied
	rows       int    // that remain
	note       string // why the rule did not apply
}

func reportTable(steps []step) *table.Table {
	return table.Of(
		textColumn("data", steps, func(s step) string { return s.data }),
		textColumn("step", steps, func(s step) string { return s.rule }),
		countColumn("removed", steps, func(s step) int { return s.removed }),
		countColumn("blanked", steps, func(s step) int { return s.blanked }),
		countColumn("rows", steps, func(s step) int { return s.rows }),
		textColumn("note", steps, func(s step) string { return s.note }),
	)
}

func lossTable(losses []loss) *table.Table {
	dates := make([]int64, len(losses))
	unusual := make([]bool, len(losses))
	for i, l := range losses {
		dates[i] = int64(l.date)
		unusual[i] = l.unusual
	}
	return table.Of(
		textColumn("data", losses, func(l loss) string { return l.data }),
		textColumn("step", losses, func(l loss) string { return l.rule }),
		table.DateColumn("date", dates),
		countColumn("rows", losses, func(l loss) int { return l.rows }),
		countColumn("lost", losses, func(l loss) int { return l.lost }),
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
