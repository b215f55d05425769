package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Study is a sequence of fits to one series. An origin is a number of its rows that have been seen.
type Study struct {
	// Rows holds only the columns that the model reads, since blocks are cached under them.
	Rows *table.Table
	// Offset is the number of the input's rows that come before Rows.
	Offset int
	// First is the origin of the first fit.
	First int
	// Span is how many rows before its origin a fit reads, or 0 for all.
	Span int
	// Horizon is for a model that has a study for each.
	Horizon int
}

// From returns the first row that the fit at an origin reads.
func (s Study) From(origin int) int {
	if s.Span == 0 {
		return 0
	}
	return origin - s.Span
}

// Roller is a model tied to some rows.
type Roller interface {
	// Fit estimates the model on the rows from to origin-1. Last is nil, or the converged values of the fit before.
	Fit(ctx context.Context, from, origin int, last []float64) (Report, error)
	// Forecast runs the model at such values, from each origin up to end-1.
	Forecast(ctx context.Context, from, origin, end int, values []float64) (Outlook, error)
}

// Outlook is what a model says from successive origins.
type Outlook struct {
	// Series each have a value for each origin. The model decides what they are.
	Series [][]float64
	// Notices say what is wrong with the model at these values.
	Notices []string
}

// Refits fits a model again and again as rows arrive.
//
// The fits of a study are cut into blocks that are counted from its first fit. A block sees only its own rows,
// and its first fit starts afresh. So its bytes do not depend on later rows, or on which blocks were cached.
type Refits struct {
	// Every is the number of origins between fits, or 0 for a single fit.
	Every int
	// PerBlock is the number of fits in a block.
	PerBlock int
	// Open ties the model to some of a study's rows.
	Open func(t *stage.Task, rows *table.Table, horizon int) (Roller, error)
}

// Refit is one fit of a study.
type Refit struct {
	Origin, End int       // it serves the origins Origin to End-1
	Values      []float64 // nil if it failed
	Converged   bool
	Reason      string // why it failed or did not converge
	Notices     []string
}

// Rolled is a study with its results.
type Rolled struct {
	Study
	Fits []Refit
	// Series are those of the outlooks, over the origins from First on. They are NaN until a fit has succeeded.
	Series [][]float64
	// Report describes the first fit, if that succeeded and has standard errors.
	Report Report
}

// Division is for the stage's Divide. It is nil if there are no refits.
func (r Refits) Division() *stage.Division {
	if r.Every == 0 {
		return nil
	}
	return &stage.Division{Compute: r.computeBlock}
}

// Run carries out the studies. After a fit that fails, forecasts keep the latest estimates.
func (r Refits) Run(t *stage.Task, studies ...Study) ([]Rolled, error) {
	var blocks []stage.Block
	var studyOf []int
	for i, study := range studies {
		for _, block := range r.cut(study) {
			blocks = append(blocks, block)
			studyOf = append(studyOf, i)
		}
	}
	made, err := t.Blocks(&stage.Division{Compute: r.computeBlock}, blocks)
	if err != nil {
		return nil, err
	}
	rolled := make([]Rolled, len(studies))
	for i := range rolled {
		rolled[i].Study = studies[i]
	}
	for i, tables := range made {
		rolled[studyOf[i]].addBlock(tables)
	}
	for i := range rolled {
		if err := r.bridgeFailures(t, &rolled[i]); err != nil {
			return nil, err
		}
	}
	return rolled, nil
}

// step is the number of origins that a fit serves, among so many rows.
func (r Refits) step(rows int) int {
	if r.Every == 0 {
		return max(rows, 1)
	}
	return r.Every
}

// cut makes each block a study of its own. If no row is out of sample there is one, with a fit and no origins.
func (r Refits) cut(s Study) []stage.Block {
	n := s.Rows.Len()
	width := r.PerBlock * r.step(n)
	var blocks []stage.Block
	for first := s.First; first < n || first == s.First; first += width {
		from := s.From(first)
		own := Study{Offset: s.Offset + from, First: first - from, Span: s.Span, Horizon: s.Horizon}
		blocks = append(blocks, stage.Block{Rows: s.Rows.Slice(from, min(first+width, n)), Setting: stage.Encode(own)})
	}
	return blocks
}

func (r Refits) computeBlock(t *stage.Task, block stage.Block) ([]*table.Table, error) {
	b := Rolled{Study: stage.Decode[Study](block.Setting)}
	b.Rows = block.Rows
	model, err := r.Open(t, b.Rows, b.Horizon)
	if err != nil {
		return nil, err
	}
	n := b.Rows.Len()
	var last []float64
	for origin := b.First; origin < n || origin == b.First; origin += r.step(n) {
		refit := Refit{Origin: origin, End: min(origin+r.step(n), n)}
		report, err := model.Fit(t.Context(), b.From(origin), origin, last)
		if interrupted := t.Context().Err(); interrupted != nil {
			return nil, interrupted
		}
		if err != nil {
			refit.Reason = err.Error()
			b.Fits = append(b.Fits, refit)
			continue
		}
		if origin == b.First {
			b.Report = report
		}
		if report.Converged {
			last = report.Values
		}
		notices, err := b.forecast(t.Context(), model, refit, report.Values)
		if err != nil {
			return nil, err
		}
		refit.Values = report.Values
		refit.Converged = report.Converged
		refit.Reason = report.Reason
		refit.Notices = slices.Concat(report.Notices, notices)
		b.Fits = append(b.Fits, refit)
	}
	return b.blockTables(), nil
}

// forecast fills in the series over a fit's origins, and returns the model's notices.
func (r *Rolled) forecast(ctx context.Context, model Roller, refit Refit, values []float64) ([]string, error) {
	if refit.End == refit.Origin {
		return nil, nil
	}
	from := r.From(refit.Origin)
	outlook, err := model.Forecast(ctx, from, refit.Origin, refit.End, values)
	if err != nil {
		return nil, fmt.Errorf("at the estimates for origin %d, with row %d counted as the first: %w", r.Offset+refit.Origin, r.Offset+from+1, err)
	}
	r.place(refit.Origin, outlook.Series)
	return outlook.Notices, nil
}

// place copies values into the series, from an origin on.
func (r *Rolled) place(origin int, series [][]float64) {
	for j, values := range series {
		if j == len(r.Series) {
			r.Series = append(r.Series, Missing(r.Rows.Len()-r.First))
		}
		copy(r.Series[j][origin-r.First:], values)
	}
}

// bridgeFailures forecasts from the origins of failed fits. Their blocks cannot, as the latest estimates may be another's.
func (r Refits) bridgeFailures(t *stage.Task, rolled *Rolled) error {
	model, err := r.Open(t, rolled.Rows, rolled.Horizon)
	if err != nil {
		return err
	}
	var latest []float64
	for _, refit := range rolled.Fits {
		if refit.Values != nil {
			latest = refit.Values
		} else if latest != nil {
			if _, err := rolled.forecast(t.Context(), model, refit, latest); err != nil {
				return err
			}
		}
	}
	return nil
}

// Missing returns n missing values.
func Missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
