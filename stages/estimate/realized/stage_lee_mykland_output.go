package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// returnTable lists every return, and marks the jumps.
func returnTable(tape *ticktable.Tape, days []scannedDay, seconds float64) (all *table.Table, isJump []bool) {
	var dates, times []int64
	var clocks, returns, statistics, criticals, pValues []float64
	for d, day := range days {
		session := tape.Days[d].Session
		dial := tape.Dial(d)
		for i, z := range day.z {
			end := session.Time(min(float64(i+1)*seconds, session.Length()))
			dates = append(dates, tape.Days[d].Date)
			times = append(times, end)
			clocks = append(clocks, dial.Read(end))
			criticals = append(criticals, day.critical)
			pValues = append(pValues, day.law.pValue(math.Abs(z)))
			isJump = append(isJump, day.isJump(i))
		}
		returns = append(returns, day.returns...)
		statistics = append(statistics, day.z...)
	}
	all = table.Of(
		table.DateColumn("date", dates),
		table.TimeColumn("time", times, tape.Times.Zone()),
		table.FloatColumn("clock", clocks),
		table.FloatColumn("return", returns),
		table.FloatColumn("statistic", statistics),
		table.FloatColumn("critical", criticals),
		table.FloatColumn("p_value", pValues),
	)
	return all, isJump
}

// jumpTable calls the returns size.
func jumpTable(jumps *table.Table) *table.Table {
	columns := slices.Clone(jumps.Columns())
	position := slices.Index(columns, jumps.Find("return"))
	columns[position] = columns[position].Renamed("size")
	return table.Of(columns...)
}

func scannedDayTable(tape *ticktable.Tape, days []scannedDay) *table.Table {
	var counts, tested, jumps, windows []int64
	var criticals []float64
	for _, day := range days {
		found := int64(0)
		for i := range day.z {
			if day.isJump(i) {
				found++
			}
		}
		if countTested(day.z) == 0 {
			found = table.MissingInt
		}
		counts = append(counts, int64(len(day.z)))
		tested = append(tested, int64(countTested(day.z)))
		jumps = append(jumps, found)
		windows = append(windows, int64(day.window))
		criticals = append(criticals, day.critical)
	}
	return table.Of(
		ticktable.DateColumn(tape.Days),
		table.IntColumn("returns", counts),
		table.IntColumn("tested", tested),
		table.IntColumn("jumps", jumps),
		table.IntColumn("window", windows),
		table.FloatColumn("critical", criticals),
	)
}
