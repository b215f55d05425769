package fit

import (
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The tables in which a block's results are cached. The last two are there if its first fit has standard errors.
const (
	fitsTable = iota
	valuesTable
	seriesTable
	estimatesTable
	summaryTable
)

func (r *Rolled) blockTables() []*table.Table {
	n := len(r.Fits)
	served := make([]int64, n)
	failed := make([]bool, n)
	converged := make([]bool, n)
	reasons := make([]string, n)
	notices := make([]string, n)
	var values []float64
	for i, refit := range r.Fits {
		served[i] = int64(refit.End - refit.Origin)
		failed[i] = refit.Values == nil
		converged[i] = refit.Converged
		reasons[i] = refit.Reason
		notices[i] = strings.Join(refit.Notices, "\n")
		values = append(values, refit.Values...)
	}
	fits := table.Of(
		table.IntColumn("served", served),
		table.BoolColumn("failed", failed),
		table.BoolColumn("converged", converged),
		table.StringColumn("reason", reasons),
		table.StringColumn("notices", notices),
	)
	var series []*table.Column
	for j, values := range r.Series {
		series = append(series, table.FloatColumn(strconv.Itoa(j), values))
	}
	tables := []*table.Table{fits, table.Of(table.FloatColumn("value", values)), table.Of(series...)}
	if r.Report.SE == nil {
		return tables
	}
	return append(tables, r.Report.pack()...)
}

// addBlock appends the results of the study's next block.
func (r *Rolled) addBlock(tables []*table.Table) {
	origin := r.First
	if len(r.Fits) > 0 {
		origin = r.Fits[len(r.Fits)-1].End
	} else if len(tables) > summaryTable {
		r.Report = unpack(tables[estimatesTable], tables[summaryTable])
	}
	var series [][]float64
	for _, column := range tables[seriesTable].Columns() {
		series = append(series, column.Floats())
	}
	r.place(origin, series)

	fits := tables[fitsTable]
	failed := fits.Find("failed").Ints()
	converged := fits.Find("converged").Ints()
	reasons := fits.Find("reason").Strings()
	notices := fits.Find("notices").Strings()
	values := tables[valuesTable].Find("value").Floats()
	succeeded := 0
	for _, flag := range failed {
		succeeded += 1 - int(flag)
	}
	terms := len(values) / max(succeeded, 1)
	for i, served := range fits.Find("served").Ints() {
		refit := Refit{Origin: origin, End: origin + int(served), Converged: converged[i] == 1, Reason: reasons[i], Notices: lines(notices[i])}
		if failed[i] == 0 {
			refit.Values = values[:terms:terms]
			values = values[terms:]
		}
		r.Fits = append(r.Fits, refit)
		origin = refit.End
	}
}

func lines(text string) []string {
	if text == "" {
		return nil
	}
	return strings.Split(text, "\n")
}

// pack writes a report as a table with a row for each parameter, and a table of one row.
func (r Report) pack() []*table.Table {
	r.Names = make([]string, len(r.Values))
	return []*table.Table{r.Estimates(), r.Summary()}
}

// unpack undoes pack, but for the parameters' names and count, and the reason and notices that its [Refit] has.
func unpack(estimates, summary *table.Table) Report {
	r := Report{
		Values:    estimates.Find("value").Floats(),
		SE:        estimates.Find("se").Floats(),
		Notes:     estimates.Find("note").Strings(),
		LogLik:    summary.Find("loglik").Floats()[0],
		N:         int(summary.Find("n").Ints()[0]),
		Converged: summary.Find("converged").Ints()[0] == 1,
	}
	if robust := estimates.Find("robust_se"); robust != nil {
		r.RobustSE = robust.Floats()
	}
	r.Columns = summary.Without(Report{}.Summary().Names()...).Columns()
	return r
}
