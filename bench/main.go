// Bench prints tickpaper's speed beside each peer or plain baseline, from one run.
// Run it with make bench, on a quiet machine. An argument picks the rows that contain it.
package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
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
	for _, name := range []string{"trades/bnhls", "trades/highfrequency", "quotes/bnhls"} {
		add("Cleaning TAQ "+strings.Replace(name, "/", ", rules: ", 1), "million rows/s", cleaning("CleanTAQ/"+name, "Mrows/cpu-s"), "", nil)
	}
	vectors := suite("./internal/numeric/vecmath", "Operations", "300ms")
	for _, name := range []string{"Exp", "Log", "Pow", "Dot"} {
		add("vecmath."+name+" with AVX2, an element", "ns", vectors("Operations/"+name+"/AVX2", "ns/element"), "a loop in Go", vectors("Operations/"+name+"/stdlib", "ns/element"))
	}
	small := idle(10_000)
	add("Nothing to do, 10,000 tasks", "s", small, "ninja", idleNinja)
	add("Nothing to do, 10,000 tasks", "s", small, "Snakemake", idleSnakemake)
	add("Nothing to do, 100,000 tasks", "s", idle(100_000), "ten of 10,000", scaled(small, 10))
	return all
}

func format(x float64, unit string) string {
	if math.IsNaN(x) {
		return "absent"
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", x), 64)
	return strings.TrimSpace(strconv.FormatFloat(rounded, 'f', -1, 64) + " " + unit)
}

func main() {
	fmt.Println("| Work | Ours | Against | Theirs | Times faster |\n|---|--:|---|--:|--:|")
	for _, r := range rows() {
		if len(os.Args) > 1 && !slices.ContainsFunc(os.Args[1:], func(word string) bool { return strings.Contains(r.work, word) }) {
			continue
		}
		ours, theirs, ratio := r.ours(), "", ""
		if r.theirs != nil {
			other := r.theirs()
			times := other / ours
			if strings.HasSuffix(r.unit, "/s") {
				times = 1 / times
			}
			if theirs = format(other, r.unit); !math.IsNaN(times) {
				ratio = format(times, "")
			}
		}
		fmt.Printf("| %s | %s | %s | %s | %s |\n", r.work, format(ours, r.unit), r.against, theirs, ratio)
	}
}
