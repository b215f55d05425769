package spotvol

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/dirt"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// dealer turns a path of log variance into trades. Each trade moves the efficient price
// in its own direction (equation 33) and by noise, and prints at the bid or ask beside it.
type dealer struct {
	random   *rng.Rand
	logPrice float64
	tick     float64
	informed float64 // the share of variance that order flow explains
	rate     float64 // trades a minute
	mix      dirt.Mix

	// The good trades, and the lines that print them.
	time                  []int64
	price, bid, ask, size []float64
	lines                 []dirt.Line
}

// stampStep is the resolution of the trades' times.
const stampStep = market.Second / 1000

// tradeDay fills a session whose blocks, of the given trading seconds, have these
// log variances per dayLength seconds. Trades come at the times of a Poisson process.
func (d *dealer) tradeDay(s market.Session, logVariance []float64, block, dayLength float64) {
	for clock, last := 0.0, 0.0; clock < s.Length(); clock += d.random.Exp() * 60 / d.rate {
		variance := 0.0
		for j := int(last / block); j <= int(clock/block); j++ {
			variance += vecmath.Exp1(logVariance[j]) * (min(clock, float64(j+1)*block) - max(last, float64(j)*block)) / dayLength
		}
		d.trade(s.Time(clock)/stampStep*stampStep, math.Sqrt(variance))
		last = clock
	}
}

func (d *dealer) trade(at int64, sd float64) {
	sign := float64(2*d.random.IntN(2) - 1)
	d.logPrice += sd * (math.Sqrt(d.informed)*sign + math.Sqrt(1-d.informed)*d.random.Normal())
	ticks := max(1, math.Floor(vecmath.Exp1(d.logPrice)/d.tick))
	bid, ask := market.Snap(ticks*d.tick, d.tick), market.Snap((ticks+1)*d.tick, d.tick)
	price := bid
	if sign > 0 {
		price = ask
	}
	d.time = append(d.time, at)
	d.price = append(d.price, price)
	d.bid = append(d.bid, bid)
	d.ask = append(d.ask, ask)
	d.size = append(d.size, 100*math.Ceil(2*d.random.Exp()))
}
