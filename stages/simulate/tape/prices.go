package tape

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// column returns, for each trade, the first of the named columns that the input has,
// or nil. The trade that opens a day takes the value of the one after it.
func (t *tape) column(events *table.Table, names ...string) ([]float64, error) {
	for _, name := range names {
		if !events.Has(name) || events.Len() == 0 {
			continue
		}
		given, err := events.Floats(name)
		if err != nil {
			return nil, err
		}
		values, row := make([]float64, len(t.event)), 0
		for i := len(values) - 1; i >= 0; i-- {
			if t.event[i] >= 0 {
				row = t.event[i]
			}
			values[i] = given[row]
			if math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
				return nil, fmt.Errorf("row %d of the column %s is not a number", row+1, name)
			}
		}
		return values, nil
	}
	return nil, nil
}

// mark gives each trade its sign, size, quote and price.
func (t *tape) mark(ctx context.Context, events *table.Table, random *rng.Rand) error {
	mid, midErr := t.column(events, "price")
	size, sizeErr := t.column(events, "size", "volume")
	spread, spreadErr := t.column(events, "spread")
	buy, buyErr := t.column(events, "sign", "buy_probability") // a sign of -1 or 1 is a sure probability
	if err := errors.Join(midErr, sizeErr, spreadErr, buyErr); err != nil {
		return err
	}
	bounce := mid == nil || t.Quotes
	if mid == nil {
		var err error
		mid, err = t.diffuse(ctx, random.Split("prices"))
		if err != nil {
			return err
		}
	}
	t.size = size
	if size == nil {
		t.size = lots(random.Split("sizes"), len(mid), t.MeanSize)
	}
	n, tick, coin := len(mid), market.Units(t.TickSize), random.Split("signs")
	t.price, t.bid, t.ask, t.sign = make([]float64, n), make([]float64, n), make([]float64, n), make([]int64, n)
	for i, centre := range mid {
		width, chance := t.Spread, 0.5
		if spread != nil {
			width = spread[i]
		}
		if buy != nil {
			chance = buy[i]
		}
		if !(centre > 0 && centre+math.Abs(width) < market.MaxPrice/4) {
			return fmt.Errorf("trade %d has the price %g, but prices must be positive and below %g", i+1, centre, market.MaxPrice/4)
		}
		ticks := max((market.Units(width)+tick/2)/tick, 1)
		bid := max((market.Units(centre)-(ticks-1)*tick/2)/tick, 1) * tick
		t.bid[i], t.ask[i] = market.Price(bid), market.Price(bid+ticks*tick)
		t.price[i], t.sign[i] = t.bid[i], -1
		if coin.Uniform() < chance {
			t.price[i], t.sign[i] = t.ask[i], 1
		}
		if !bounce {
			t.price[i] = max(market.Snap(centre, t.TickSize), t.TickSize)
		}
	}
	return nil
}

// lots draws sizes in round lots with a geometric law.
func lots(random *rng.Rand, n int, mean float64) []float64 {
	sizes := make([]float64, n)
	random.Exps(sizes)
	rate := -vecmath.Log1(1 - min(100/mean, 1-1e-12))
	for i, draw := range sizes {
		sizes[i] = 100 * math.Ceil(draw/rate)
	}
	return sizes
}

// diffuse returns the efficient price at each trade: a geometric Brownian motion in
// trading time, with an intraday shape, stochastic volatility and normal jumps.
func (t *tape) diffuse(ctx context.Context, random *rng.Rand) ([]float64, error) {
	n := len(t.time)
	var meanSquare float64
	for i := range 1000 {
		shape := interpolate(t.VolatilityShape, (float64(i)+0.5)/1000)
		meanSquare += shape * shape / 1000
	}
	daily := t.Volatility / math.Sqrt(252*meanSquare)
	elapsed, move := make([]float64, n), make([]float64, n) // elapsed is in days
	random.Normals(move)
	var before float64
	for i, instant := range t.time {
		session := &t.sessions[t.day[i]]
		fraction := min(max(session.Clock(instant)/session.Length(), 0), 1)
		now := float64(t.day[i]) + fraction
		elapsed[i], before = now-before, now
		move[i] *= daily * interpolate(t.VolatilityShape, fraction-elapsed[i]/2) * math.Sqrt(elapsed[i])
	}
	if t.VolatilityOfVolatility > 0 {
		vecmath.Mul(move, move, t.volatilityPath(random.Split("volatility"), elapsed))
	}
	if t.Jumps > 0 {
		if err := t.addJumps(ctx, move, elapsed, random.Split("jumps")); err != nil {
			return nil, err
		}
	}
	vecmath.CumSum(move, move)
	vecmath.Exp(move, move)
	vecmath.Scale(move, move, t.Price)
	return move, nil
}

// addJumps adds to each move the jumps of a Poisson process that fall within its elapsed days.
func (t *tape) addJumps(ctx context.Context, move, elapsed []float64, random *rng.Rand) error {
	wait := random.Exp() / t.Jumps
	count := 0
	for i := range move {
		wait -= elapsed[i]
		for wait < 0 {
			if count%checkEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			count++
			move[i] += float64(t.JumpSize * random.Normal())
			wait += random.Exp() / t.Jumps
		}
	}
	return nil
}

// volatilityPath returns a stationary multiplier of volatility whose square has mean 1.
func (t *tape) volatilityPath(random *rng.Rand, elapsed []float64) []float64 {
	path, decay, sd := make([]float64, len(elapsed)), make([]float64, len(elapsed)), t.VolatilityOfVolatility
	vecmath.Scale(decay, elapsed, -math.Ln2/t.HalfLife)
	vecmath.Exp(decay, decay)
	state := random.Normal()
	random.Normals(path)
	for i, shock := range path {
		state = float64(decay[i]*state) + float64(math.Sqrt(max(1-float64(decay[i]*decay[i]), 0))*shock)
		path[i] = sd * (state - sd)
	}
	vecmath.Exp(path, path)
	return path
}
