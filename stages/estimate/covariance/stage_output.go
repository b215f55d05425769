package covariance

import (
	"cmp"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// dayRows gathers a day's output. Symbols are numbered as in the matrices.
type dayRows struct {
	estimators                           []string
	symbols, others                      []uint32
	minutes, values, correlations, betas []float64
	returns, windows, psd                []int64
}

func (r *dayRows) add(by method, m matrix, psd int64) {
	for i := range m {
		for j, e := range m[i] {
			r.estimators = append(r.estimators, by.name)
			r.minutes = append(r.minutes, by.minutes)
			r.symbols = append(r.symbols, uint32(i))
			r.others = append(r.others, uint32(j))
			r.values = append(r.values, e.value)
			r.correlations = append(r.correlations, m.correlation(i, j))
			r.betas = append(r.betas, m.beta(i, j))
			r.returns = append(r.returns, cmp.Or(int64(e.returns), table.MissingInt))
			r.windows = append(r.windows, cmp.Or(int64(e.window), table.MissingInt))
			r.psd = append(r.psd, psd)
		}
	}
}

func (r *dayRows) table(date int64, names []string) *table.Table {
	return table.Of(
		table.StringColumn("estimator", r.estimators),
		table.FloatColumn("minutes", r.minutes),
		table.DateColumn("date", slices.Repeat([]int64{date}, len(r.values))),
		table.CodedColumn("symbol", r.symbols, names),
		table.CodedColumn("other", r.others, names),
		table.FloatColumn("value", r.values),
		table.FloatColumn("correlation", r.correlations),
		table.FloatColumn("beta", r.betas),
		table.IntColumn("returns", r.returns),
		table.IntColumn("window", r.windows),
		table.FlagColumn("psd", r.psd),
	)
}
