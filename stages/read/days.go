package read

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// dayCutter emits ticks as a part for each symbol and date. Thin days share one.
type dayCutter struct {
	task *stage.Task
	port string

	held   []*table.Table
	rows   int
	symbol string
	date   int64 // of the last row held
}

// add takes the next rows, which are of one symbol and in time order.
func (c *dayCutter) add(rows *table.Table) {
	symbol := rows.Find("symbol").Text(0)
	if symbol != c.symbol {
		c.flush()
		c.symbol = symbol
	}
	dates := rows.Find("date").Ints()
	for from := 0; from < len(dates); {
		date := dates[from]
		count, _ := slices.BinarySearch(dates[from:], date+1)
		count = max(count, 1) // a date can go back where clocks do at midnight
		if date != c.date && c.rows >= stage.StepRows {
			c.flush()
		}
		c.held = append(c.held, rows.Slice(from, from+count))
		c.rows += count
		c.date = date
		from += count
	}
}

func (c *dayCutter) flush() {
	if c.rows > 0 {
		c.task.Emit(c.port, table.Concat(c.held...))
	}
	c.held = nil
	c.rows = 0
}
