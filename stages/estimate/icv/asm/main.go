//go:build avo

// This program generates icv's kernels.
package main

import "github.com/tickpaper/tickpaper/internal/numeric/vecmath/vecgen"

func main() {
	vecgen.NarrowKernel("sources", "ends *[5][4]float64, s, slope, logX []float64, beta, lambda, inverse float64", sources)
	vecgen.NarrowKernel("means", "state *[6][4]float64, logPsi, jacobian, s, slope []float64, w, alpha, beta, lambda, inverse float64", means)
	vecgen.NarrowKernel("scores", "sums *[5][4]float64, logX, logPsi, jacobian []float64", scores)
	vecgen.NarrowKernel("products", "sums *[10][4]float64, jacobian []float64", products)
	vecgen.NarrowKernel("profile", "sums *[3][12]float64, betas *[12]float64, x []float64", profile)
	vecgen.Generate("icv")
}
