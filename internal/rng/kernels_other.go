package rng

func (s *state) words(dst []uint64)     { s.wordsPlain(dst) }
func (s *state) uniforms(dst []float64) { s.uniformsPlain(dst) }
func (s *state) normals(dst []float64)  { s.normalsPlain(dst) }
func (s *state) exps(dst []float64)     { s.expsPlain(dst) }
