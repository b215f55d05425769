//go:build acceptance

package acceptance

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func pages(t *testing.T) []string {
	return slices.Concat([]string{inRoot("README.md"), inRoot("data", "README.md")}, glob(t, inRoot("docs", "*.md")), glob(t, inRoot("docs", "papers", "*.md")))
}

// clone imitates a built clone that has run make paper, with simulated files under the names that the docs use.
const clone = `ln -s "$1"/{bin,experiments,.tickpaper,Makefile} . && mkdir data taq && cp -R "$1"/data/examples data/ && cp -R data/examples data/mine
	echo '{nodes: {tape: {stage: simulate.tape, with: {days: 3, mean_duration: 30s, quotes: true, bars: 1m}},
		durations: {stage: simulate.acd, with: {n: 1500, dist: weibull}}, series: {stage: select, in: durations, with: {columns: [duration]}},
		cleaned: {stage: clean, in: tape}, returns: {stage: sample.intervals, in: cleaned}, blocks: {stage: estimate.fixedk, in: returns}}}' > files.yaml
	for file in trades:tape.trades quotes:tape.quotes minutes:tape.bars durations:series blocks:blocks; do
		tickpaper show files.yaml "${file#*:}" --output "${file%:*}.csv"
	done
	echo '{nodes: {tape: {stage: simulate.tape, with: {days: 300, mean_duration: 2m}}, cleaned: {stage: clean, in: tape},
		daily: {stage: summarise, in: cleaned, with: {group: [date], columns: ["rv = sum(diff(log(price))^2)", close = last(price)]}}}}' > daily.yaml
	tickpaper show daily.yaml daily --output daily.csv
	rm data/mine/simulate.yaml && gzip -k trades.csv quotes.csv && zip -q taq/trades.zip trades.csv`

// tooLong matches the commands that take many minutes, or are this test's callers. Only their form is checked.
var tooLong = regexp.MustCompile(`(?m)^(make (test|bench|dist|soak|.*PROFILE=full)|.*tickpaper .*--profile full).*$`)

func TestTheCommandsInTheDocsRun(t *testing.T) {
	need(t, "zip")
	need(t, "unzip")
	need(t, "pdflatex")
	dir := t.TempDir()
	use(t, dir, clone, root)
	for _, page := range pages(t) {
		script := tooLong.ReplaceAllStringFunc(strings.Join(blocks(read(t, page), "sh"), ""), func(line string) string {
			if rest, ok := strings.CutPrefix(line, "make "); ok {
				rest, _, _ = strings.Cut(rest, "&&")
				return "make --dry-run " + rest
			}
			return line + " --help"
		})
		if name := filepath.Base(page); name == "tutorial.md" || name == "recipes.md" {
			t.Run(name, func(t *testing.T) { use(t, t.TempDir(), script) })
		} else if script != "" {
			t.Run(name, func(t *testing.T) { use(t, dir, `make() { command make --old-file=build "$@"; }`+"\n"+script) })
		}
	}
}

func TestTheExamplesRun(t *testing.T) {
	need(t, "Rscript")
	need(t, "python3")
	output := use(t, t.TempDir(), `tickpaper init examples; tickpaper run --allow-exec $(grep -l '^name:' examples/*.yaml)`)
	if !strings.Contains(output, "0 skipped, 0 failed") {
		t.Error(output)
	}
}

func TestTheReferenceIsCurrent(t *testing.T) {
	if use(t, root, "tickpaper stages --markdown") != read(t, inRoot("docs", "stages.md")) {
		t.Error("docs/stages.md is out of date; run make docs")
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`).FindAllStringSubmatch(read(t, page), -1) {
			if found, _ := filepath.Glob(filepath.Join(filepath.Dir(page), link[1])); len(found) == 0 {
				t.Errorf("%s links to %s", page, link[1])
			}
		}
	}
}
