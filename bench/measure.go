package main

import (
	"errors"
	"log"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
)

// printed finds the number that a pattern's group matches.
func printed(output func() []byte, pattern string) figure {
	return func() float64 {
		if match := regexp.MustCompile(pattern).FindSubmatch(output()); match != nil {
			if x, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
				return x
			}
		}
		return math.NaN()
	}
}

// suite runs a package's benchmarks once, on one core, when a figure of theirs is first wanted.
func suite(pkg, pattern, benchtime string) func(name, unit string) figure {
	output := sync.OnceValue(func() []byte {
		text, err := exec.Command("go", "test", pkg, "-run", "^$", "-bench", "^Benchmark"+pattern, "-benchtime", benchtime, "-cpu", "1").CombinedOutput()
		if err != nil {
			log.Fatalf("%s: %v\n%s", pkg, err, text)
		}
		return text
	})
	return func(name, unit string) figure {
		return printed(output, `(?m)^Benchmark`+regexp.QuoteMeta(name)+`\s(?:.*\s)?(\S+) `+regexp.QuoteMeta(unit))
	}
}

// peer runs an R script once. If R or the package is not installed, its figures are absent.
func peer(script string) func(pattern string) figure {
	output := sync.OnceValue(func() []byte {
		text, err := exec.Command("Rscript", "bench/peers/"+script).Output()
		if failure, ran := errors.AsType[*exec.ExitError](err); ran {
			log.Printf("%s: %s", script, failure.Stderr)
		}
		return text
	})
	return func(pattern string) figure { return printed(output, pattern) }
}
