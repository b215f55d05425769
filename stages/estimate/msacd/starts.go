package msacd

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// singleStarts returns starts for one regime, from strong to no persistence.
func (f *filter) singleStarts() [][]float64 {
	var starts [][]float64
	for _, lag := range [][2]float64{{0.05, 0.92}, {0.15, 0.5}, {0.05, 0}} {
		regimes := f.newRegimes()
		r := &regimes[0]
		r.Alpha[0], r.Next[0], r.Shapes = lag[0], 1, f.family().Start()
		if f.Q > 0 {
			r.Beta[0] = lag[1]
		}
		r.Omega = f.firstState()*(1-sum(r.Beta)) - r.Alpha[0]*vecmath.Mean(f.shock)
		starts = append(starts, f.pack(regimes))
	}
	return starts
}

// duplicate returns one regime more with the same likelihood: regime j and a last one, its copy, share
// its probability, the copy taking part. Each stays itself with the extra probability stay.
func duplicate(regimes []Regime, j int, part, stay float64) []Regime {
	more := clone(append(slices.Clone(regimes), regimes[j]))
	last := len(regimes)
	for i := range more {
		toCopy := part
		switch i {
		case j:
			toCopy = part * (1 - stay)
		case last:
			toCopy = part*(1-stay) + stay
		}
		both := more[i].Next[j]
		more[i].Next = append(more[i].Next, both*toCopy)
		more[i].Next[j] = both * (1 - toCopy)
	}
	return more
}

// split is a way to part a regime in two.
type split struct {
	part, stay    float64 // see duplicate
	level         float64 // the gap between their log means
	sharp, sharp2 float64 // factors on their sharpness
	memory        float64 // a factor on the copy's 1 - beta
}

// splits part a regime into long and short durations, calm and busy spells, and two shapes.
var splits = []split{
	{part: 0.3, level: -1.3, sharp: 1.3, sharp2: 1.7, memory: 1},
	{part: 0.5, stay: 0.9, level: -0.6, sharp: 1.1, sharp2: 1.1, memory: 3},
	{part: 0.25, stay: 0.2, level: 0.8, sharp: 1, sharp2: 1.8, memory: 1},
}

func randomSplit(random *rng.Rand) split {
	return split{
		part: 0.1 + 0.4*random.Uniform(), stay: math.Pow(random.Uniform(), 2), level: random.Normal(),
		sharp: 1 + 0.4*random.Uniform(), sharp2: 0.7 + 1.5*random.Uniform(), memory: math.Exp(1.5 * random.Normal()),
	}
}

// splitStarts returns count starts made from the optimum with one regime fewer: the fixed splits
// of each regime in turn, then random ones from a fixed seed.
func (f *filter) splitStarts(fewer []Regime, count int) [][]float64 {
	starts, random := make([][]float64, count), rng.New([32]byte{})
	for i := range starts {
		how := randomSplit(random)
		if round := i / len(fewer); round < len(splits) {
			how = splits[round]
		}
		starts[i] = f.splitStart(fewer, i%len(fewer), how)
		if f.coupled() {
			f.tame(starts[i], f.pack(duplicate(fewer, i%len(fewer), how.part, how.stay)))
		}
	}
	return starts
}

// tame moves a start halfway to a safe point until its means do not explode.
func (f *filter) tame(start, safe []float64) {
	for range 8 {
		if f.unpack(f.regimes, start); f.run() > -1e3*float64(len(f.logX)) {
			return
		}
		vecmath.Add(start, start, safe)
		vecmath.Scale(start, start, 0.5)
	}
}

func (f *filter) splitStart(fewer []Regime, j int, how split) []float64 {
	if f.Variant == R {
		how.stay, how.level, how.memory = 0, 0, 1
		how.sharp = 1 / how.sharp
	}
	regimes, last := duplicate(fewer, j, how.part, how.stay), len(fewer)
	lowered := -math.Log(1 - how.part + how.part*math.Exp(how.level)) // keeps the pair's mean
	f.move(&regimes[j], lowered, 1)
	f.move(&regimes[last], lowered+how.level, how.memory)
	for _, r := range regimes {
		for to, p := range r.Next { // away from the bounds
			r.Next[to] = 0.98*p + 0.02/float64(len(regimes))
		}
	}
	theta := f.pack(regimes)
	if f.shapeSize > 0 {
		theta[f.shapesAt(j)] *= how.sharp
		theta[f.shapesAt(last)] *= how.sharp2
	}
	if f.family() == errdist.Burr {
		for _, i := range []int{f.shapesAt(j) + 1, f.shapesAt(last) + 1} {
			theta[i] = min(max(theta[i], 0.1), 0.7)
		}
	}
	return theta
}

// move shifts a regime's log mean by about level, and multiplies the speed of its recursion by memory.
func (f *filter) move(r *Regime, level, memory float64) {
	speed := 1 - sum(r.Beta)
	if f.coupled() {
		speed = 1 // a regime's own past does not build up
	} else if f.Q == 1 && speed > 0 {
		memory = min(memory, max(1/speed, 1))
		speed *= memory
		r.Omega, r.Beta[0] = r.Omega*memory, 1-speed
		vecmath.Scale(r.Alpha, r.Alpha, memory)
	}
	if !f.Linear {
		r.Omega += level * speed
		return
	}
	factor := math.Exp(level)
	r.Omega *= factor
	vecmath.Scale(r.Alpha, r.Alpha, factor)
	if f.coupled() {
		vecmath.Scale(r.Beta, r.Beta, factor)
	}
}
