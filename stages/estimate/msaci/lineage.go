package msaci

// lineagePicks bounds the picks that a lineage holds.
const lineagePicks = 1 << 20

// lineage follows a cloud's particles back through their parents. The regimes of one particle's
// ancestors are a draw of the whole path, given all durations.
type lineage struct {
	particles int
	picks     []int32 // a row for each duration that is not yet settled
	path      []uint8
}

func newLineage(particles, n int) *lineage {
	rows := min(n, max(64, lineagePicks/particles))
	return &lineage{particles: particles, picks: make([]int32, 0, (rows+1)*particles)}
}

// record adds one duration's picks. When there is no more room it settles the older half of the
// rows, which is so far back that the particles mostly share their ancestors.
func (g *lineage) record(picks []int) {
	if len(g.picks) == cap(g.picks) {
		g.settle(len(g.picks) / g.particles / 2)
	}
	for _, child := range picks {
		g.picks = append(g.picks, int32(child))
	}
}

// settle moves the oldest rows to the path, along the ancestors of the middle particle.
func (g *lineage) settle(rows int) {
	regimes := make([]uint8, len(g.picks)/g.particles)
	particle := g.particles / 2
	for row := len(regimes) - 1; row >= 0; row-- {
		child := int(g.picks[row*g.particles+particle])
		regimes[row] = uint8(child / g.particles)
		particle = child % g.particles
	}
	g.path = append(g.path, regimes[:rows]...)
	g.picks = append(g.picks[:0], g.picks[rows*g.particles:]...)
}

// finish returns the whole path.
func (g *lineage) finish() []uint8 {
	g.settle(len(g.picks) / g.particles)
	return g.path
}
