package forecast

import (
	"context"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// confidenceSet eliminates models one by one, as in Hansen, Lunde and Nason (2011).
type confidenceSet struct {
	means      []float64   // each model's mean loss
	deviations [][]float64 // of the bootstrap's means from it, by model and draw
	left       []int       // the models not yet eliminated

	// Of the current round.
	worst     int       // the model with the largest t-ratio
	statistic float64   // that t-ratio
	null      []float64 // the statistic in each draw
	work      []float64
}

// eliminate returns each model's p-value: the largest of any round up to the one in which it goes.
func eliminate(ctx context.Context, means []float64, deviations [][]float64, round func(*confidenceSet)) ([]float64, error) {
	draws := len(deviations[0])
	set := &confidenceSet{means: means, deviations: deviations, null: make([]float64, draws), work: make([]float64, draws)}
	for model := range means {
		set.left = append(set.left, model)
	}
	pValues := slices.Repeat([]float64{1}, len(means))
	largest := 0.0
	for len(set.left) > 1 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		set.statistic = math.Inf(-1)
		vecmath.Fill(set.null, math.Inf(-1))
		round(set)
		largest = max(largest, set.pValue())
		pValues[set.worst] = largest
		set.left = slices.DeleteFunc(set.left, func(model int) bool { return model == set.worst })
	}
	return pValues, nil
}

// rangeRound is the statistic T_R: the largest t-ratio of the difference of two models' losses.
func (s *confidenceSet) rangeRound() {
	for i, a := range s.left {
		for _, b := range s.left[:i] {
			vecmath.Sub(s.work, s.deviations[a], s.deviations[b])
			vecmath.Abs(s.work, s.work)
			worse := a
			if s.means[b] > s.means[a] {
				worse = b
			}
			s.consider(worse, math.Abs(s.means[a]-s.means[b]), s.work)
		}
	}
}

// maxRound is the statistic T_max: the largest t-ratio of a model's loss less the average of those left.
func (s *confidenceSet) maxRound() {
	weight := 1 / float64(len(s.left))
	average := 0.0
	averages := make([]float64, len(s.null))
	for _, model := range s.left {
		average += s.means[model] * weight
		vecmath.AddScaled(averages, averages, s.deviations[model], weight)
	}
	for _, model := range s.left {
		vecmath.Sub(s.work, s.deviations[model], averages)
		s.consider(model, s.means[model]-average, s.work)
	}
}

// consider adds to the round a model's excess loss, with its deviation in each draw.
// An excess without variance is certain: its t-ratio is infinite, or zero.
func (s *confidenceSet) consider(model int, excess float64, deviations []float64) {
	se := math.Sqrt(vecmath.SumSquares(deviations) / float64(len(deviations)))
	ratio := 0.0
	if excess != 0 {
		ratio = excess / se
	}
	if ratio > s.statistic {
		s.statistic = ratio
		s.worst = model
	}
	scale := 0.0
	if se > 0 {
		scale = 1 / se
	}
	for draw, deviation := range deviations {
		s.null[draw] = max(s.null[draw], deviation*scale)
	}
}

// pValue is the share of draws whose statistic reaches the sample's. Where losses take
// few values many draws tie with it, and rounding must not decide those.
func (s *confidenceSet) pValue() float64 {
	reached := s.statistic * (1 - rounding)
	count := 0
	for _, statistic := range s.null {
		if statistic >= reached {
			count++
		}
	}
	return float64(count) / float64(len(s.null))
}
