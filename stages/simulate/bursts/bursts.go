// Package bursts simulates trades in which bursts of news interrupt calm trading.
package bursts

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

const (
	openClock, session = 34200.0, 23400.0 // 09:30 to 16:00, in seconds
	tick               = 0.01

	// Daily log variance is a market factor plus a firm's own, both first-order autoregressions.
	marketSD, marketPersistence = 0.6, 0.92
	ownSD, ownPersistence       = 0.25, 0.5
	volumeSD, volumeElasticity  = 0.1, 0.25 // of a day's log volume: its own noise, and its slope on log variance

	// Calm trades arrive at a steady rate while their variance and mean size drift, so that volume follows duration closely.
	calmSD, flowSD, calmHalfLife = 0.45, 0.35, 1800.0 // of those two logarithms; seconds
	calmSizeSD                   = 0.7
	wideChance                   = 0.02 // that a calm trade meets a spread like a burst's

	// In a burst trades come erratically and in very unequal sizes, so that volume says little of duration.
	burstSpeed, burstVariance  = 2.5, 1.5 // relative to calm trades
	paceSD, pacePersistence    = 1.3, 0.9 // of the log time between trades, from trade to trade
	burstSizeSD, burstSpreadSD = 1.5, 0.5
	openShare                  = 0.7 // of the bursts' trades come at the open
	newsPerDay                 = 0.5
)

// firm describes one stock's trading.
type firm struct {
	price, variance, volume float64 // first price; a day's mean variance and shares
	perDay                  float64 // calm trades
	spread, burstSpread     float64 // mean spreads
	burstShare              float64 // of the variance
}

// trades holds a row for each trade.
type trades struct {
	day                        []int64
	clock, price, size, spread []float64
}

// drift is a stationary Gaussian autoregression of unit variance.
type drift float64

func (d *drift) step(persistence float64, random *rng.Rand) float64 {
	*d = drift(persistence*float64(*d) + math.Sqrt(1-persistence*persistence)*random.Normal())
	return float64(*d)
}

// lognormal has mean 1 if z is standard normal.
func lognormal(sd, z float64) float64 { return math.Exp(sd*z - sd*sd/2) }

// levels returns a daily series of mean 1.
func levels(days int, sd, persistence float64, random *rng.Rand) []float64 {
	series, d := make([]float64, days), drift(random.Normal())
	for day := range series {
		series[day] = lognormal(sd, d.step(persistence, random))
	}
	return series
}

// activity is the U-shaped rate of trading, of mean 1 over the session's fraction u.
func activity(u float64) float64 { return 0.65 + 4.2*(u-0.5)*(u-0.5) }

// simulate draws a firm's trades on each day of the market factor.
func (f firm) simulate(ctx context.Context, market []float64, random *rng.Rand) (trades, error) {
	var out trades
	logPrice, perDay := math.Log(f.price), f.perDay
	for day, own := range levels(len(market), ownSD, ownPersistence, random) {
		if err := ctx.Err(); err != nil {
			return trades{}, err
		}
		level := market[day] * own
		variance := f.variance * level / perDay
		size := f.volume * math.Pow(level, volumeElasticity) * lognormal(volumeSD, random.Normal()) / perDay
		inBursts := f.burstShare * perDay / burstVariance
		left := int(openShare * inBursts * random.Gamma(3) / 3) // trades left in the burst
		calm, flow, pace := drift(random.Normal()), drift(random.Normal()), drift(random.Normal())
		for clock := 0.0; ; left-- {
			wait := random.Exp() * session / perDay / activity(clock/session)
			scale, shares, spread := variance, size, f.spread
			if left > 0 {
				wait *= lognormal(paceSD, pace.step(pacePersistence, random)) / burstSpeed
				scale *= burstVariance
				shares *= lognormal(burstSizeSD, random.Normal())
			} else {
				persistence := math.Exp2(-wait / calmHalfLife)
				scale *= (1 - f.burstShare) * lognormal(calmSD, calm.step(persistence, random))
				shares *= lognormal(flowSD, flow.step(persistence, random)) * lognormal(calmSizeSD, random.Normal())
				if random.Uniform() < newsPerDay*wait/session {
					left = int((1-openShare)*inBursts/newsPerDay*random.Exp()) + 1
				}
			}
			if left > 0 || random.Uniform() < wideChance {
				spread = f.burstSpread * lognormal(burstSpreadSD, random.Normal())
			}
			clock += max(wait, 0.005)
			if clock >= session {
				break
			}
			logPrice += math.Sqrt(scale) * random.Normal()
			out.day = append(out.day, int64(day+1))
			out.clock = append(out.clock, openClock+clock)
			out.price = append(out.price, math.Exp(logPrice))
			out.size = append(out.size, math.Ceil(shares))
			out.spread = append(out.spread, tick*max(1, math.Floor(spread/tick+random.Uniform())))
		}
	}
	return out, nil
}
