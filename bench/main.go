// Bench prints tickpaper's speed beside each peer or plain baseline, from one run.
// Run it with make bench, on a quiet machine. An argument picks the rows that contain it.
package main

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// figure measures something. It is NaN if a peer or the data is absent.
type figure func() float64

type row struct {
	work, unit string
	ours       figure
	against    string
	theirs     figure
}

func scaled(f figure, by float64) figure { return func() float64 { return f() * by } }

func rows() (all []row) {
	const models, ms = "./stages/estimate/", 1e-6
	add := func(work, unit string, ours figure, against string, theirs figure) {
		all = append(all, row{work, unit, ours, against, theirs})
	}
	msmd := suite(models+"msmd", "Likelihood", "1s")
	add("MSMD likelihood, k = 7, n = 22,988", "ms", scaled(msmd("Likelihood/ours", "ns/op"), ms), "dense filter on gonum's BLAS", scaled(msmd("Likelihood/dense", "ns/op"), ms))

	acd, acdm := suite(models+"acd", "FitAdjDur", "1s"), peer("acdm.R")
	for _, dist := range []string{"exponential", "weibull", "burr"} {
		add("ACD(1,1) with standard errors, n = 34,767, "+dist, "ms", scaled(acd("FitAdjDur/"+dist, "ns/op"), ms), "ACDm", scaled(acdm(dist+`,(\S+)`), 1e3))
	}
	add("MS-ACD, the 17 fits of Table II", "s", scaled(suite(models+"msacd", "TableII", "1x")("TableII", "ns/op"), 1e-9), "", nil)

	bts := suite("./bench/bts", "Replication", "10x")
	for model := range 5 {
		name := fmt.Sprint("MD", model+1)
		add("Business time, one replication of "+name+" over nine cells", "s", bts("Replication/"+name, "cpu-s/op"), "", nil)
	}
	sweep := suite(models+"msaci", "Sweep", "1s")
	add("MS-ACI sweep, T = 1,000", "us", scaled(sweep("Sweep/lanes/T=1000", "ns/op"), 1e-3), "brute force", scaled(sweep("Sweep/brute/T=1000", "ns/op"), 1e-3))
	add("MS-ACI sweep, T = 10,000", "us", scaled(sweep("Sweep/lanes/T=10000", "ns/op"), 1e-3), "ten of T = 1,000", scaled(sweep("Sweep/lanes/T=1000", "ns/op"), 1e-2))
	add("MS-ACI Monte Carlo fit", "s", scaled(suite(models+"msaci", "MonteCarloFit", "36x")("MonteCarloFit", "ns/op"), 1e-9), "", nil)

	draws := suite(models+"spotvol", "EffectiveDraws/k=", "3x")
	const worst = "worst-ess/cpu-s"
	add("Spot volatility, k = 5, worst effective draws", "/s", draws("EffectiveDraws/k=5/block", worst), "single-site sampler", draws("EffectiveDraws/k=5/single-site", worst))
	add("Spot volatility, k = 1, worst effective draws", "/s", draws("EffectiveDraws/k=1/block", worst), "stochvol", peer("stochvol.R")(`(\S+) `+worst))
	add("Spot volatility, Model 5 on DGP 5", "s", suite(models+"spotvol", "Model5/dgp5", "1x")("Model5/dgp5", "cpu-s/fit"), "", nil)

	reading := suite("./stages/read", "ReadTicks", "5x")
	for _, symbols := range []string{"1", "100"} {
		name := "ReadTicks/symbols=" + symbols
		add("Reading ticks, symbols: "+symbols, "MB/s", reading(name, "MB/cpu-s"), "data.table::fread", reading(name, "fread-MB/cpu-s"))
	}
	cleaning := suite("./stages/clean", "CleanTAQ/./(bnhls|highfrequency)", "2s")
	highfrequency := peer("highfrequency.R")
	for _, kind := range []string{"trades", "quotes"} {
		work := "Cleaning TAQ " + kind + ", rules: "
		add(work+"bnhls", "million rows/s", cleaning("CleanTAQ/"+kind+"/bnhls", "Mrows/cpu-s"), "", nil)
		add(work+"highfrequency", "million rows/s", cleaning("CleanTAQ/"+kind+"/highfrequency", "Mrows/cpu-s"), "highfrequency", highfrequency(kind+`,(\S+)`))
	}
	kernels := vecmath.Level().String()
	vectors := suite("./internal/numeric/vecmath", "Operations", "300ms")
	for _, name := range []string{"Exp", "Log", "Pow", "Dot"} {
		add("vecmath."+name+" with "+kernels+" kernels, an element", "ns", vectors("Operations/"+name+"/"+kernels, "ns/element"), "a loop in Go", vectors("Operations/"+name+"/stdlib", "ns/element"))
	}
	small := idle(10_000)
	add("Nothing to do, 10,000 tasks", "s", small, "ninja", idleNinja)
	add("Nothing to do, 10,000 tasks", "s", small, "Snakemake", idleSnakemake)
	add("Nothing to do, 100,000 tasks", "s", idle(100_000), "ten of 10,000", scaled(small, 10))
	return append(all, tickRows()...)
}

func format(x float64, unit string) string {
	if math.IsNaN(x) {
		return "absent"
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", x), 64)
	return strings.TrimSpace(strconv.FormatFloat(rounded, 'f', -1, 64) + " " + unit)
}

// verdict words how our figure compares with theirs. A unit that ends in /s is a rate, and MB a size.
func verdict(ours, theirs float64, unit string) string {
	advantage := theirs / ours
	if strings.HasSuffix(unit, "/s") {
		advantage = ours / theirs
	}
	better, worse := "faster", "slower"
	if unit == "MB" {
		better, worse = "smaller", "larger"
	}
	switch {
	case math.IsNaN(advantage):
		return ""
	case advantage >= 1:
		return format(advantage, "times "+better)
	}
	return "**" + format(1/advantage, "times "+worse) + "**"
}

func main() {
	fmt.Printf("Kernels in use: %v, on %s with %d cores.\n\n", vecmath.Level(), runtime.GOARCH, runtime.GOMAXPROCS(0))
	fmt.Println("| Work | Ours | Against | Theirs | Ours is |\n|---|--:|---|--:|--:|")
	words := os.Args[1:]
	for _, r := range rows() {
		named := func(word string) bool { return strings.Contains(r.work, word) }
		if len(words) > 0 && !slices.ContainsFunc(words, named) {
			continue
		}
		ours := r.ours()
		var theirs, compared string
		if r.theirs != nil {
			other := r.theirs()
			theirs = format(other, r.unit)
			compared = verdict(ours, other, r.unit)
		}
		fmt.Printf("| %s | %s | %s | %s | %s |\n", r.work, format(ours, r.unit), r.against, theirs, compared)
	}
}
