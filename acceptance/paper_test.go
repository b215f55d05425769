//go:build acceptance

package acceptance

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	manifests "github.com/tickpaper/tickpaper/pipeline/results"
)

// TestEveryTableAndFigureIsWritten holds each paper's contents.csv against the results.
func TestEveryTableAndFigureIsWritten(t *testing.T) {
	for _, paper := range papers {
		contents, err := csv.NewReader(strings.NewReader(read(t, inRoot("experiments", paper, "contents.csv")))).ReadAll()
		must(t, err)
		m, err := manifests.Read(results(paper))
		must(t, err)
		page := strings.ToLower(read(t, inRoot("docs", "papers", paper+".md")))
		for _, row := range contents[1:] {
			id, status := row[0], row[2]
			if reason, none := strings.CutPrefix(status, "no result: "); none {
				if words := strings.Fields(reason); !strings.Contains(page, strings.ToLower(words[len(words)-1])) {
					t.Errorf("%s: the page does not say that %s is %s", paper, id, reason)
				}
				continue
			}
			extensions := []string{".csv", ".md", ".tex", ".tabular"}
			if strings.HasPrefix(id, "figure") {
				extensions = []string{".svg", ".png", ".pdf", ".tex"}
			}
			for _, extension := range extensions {
				i := slices.IndexFunc(m.Files, func(f manifests.File) bool { return f.Node == id && filepath.Ext(f.Name) == extension })
				if i < 0 {
					t.Errorf("%s: no %s%s", paper, id, extension)
				} else if text := read(t, results(paper, m.Files[i].Name)); m.Files[i].Simulated && extension != ".png" && extension != ".pdf" && !strings.Contains(strings.ToLower(text), "simulated") {
					t.Errorf("%s: %s does not say that it is simulated", paper, m.Files[i].Name)
				}
			}
		}
	}
}

func TestEveryPublishedCellHasAVerdict(t *testing.T) {
	judged := read(t, results("replication.csv"))
	for _, path := range glob(t, inRoot("experiments", "*", "published.csv")) {
		paper := filepath.Base(filepath.Dir(path))
		if got, want := strings.Count(judged, "\n"+paper+","), strings.Count(read(t, path), "\n")-1; got != want {
			t.Errorf("%s: %d verdicts on %d cells", paper, got, want)
		}
	}
}

func TestASecondRunComputesNothing(t *testing.T) {
	if output := use(t, root, "make paper"); !regexp.MustCompile(`done: 0 computed, \d+ cached, 0 skipped, 0 failed\n`).MatchString(output) {
		t.Error(output)
	}
}

func TestPlainKernelsGiveTheSameBytes(t *testing.T) {
	use(t, root, "TICKPAPER_SIMD=off tickpaper verify --results results/quick --recompute --sample 12")
}

// TestTablesCompileAndFit sets all.tex, which inputs every table and figure.
func TestTablesCompileAndFit(t *testing.T) {
	need(t, "pdflatex")
	for _, table := range glob(t, results("*", "table-*.tex")) {
		if name, _ := filepath.Rel(results(), table); !strings.Contains(read(t, results("all.tex")), `\input{`+name+`}`) {
			t.Errorf("all.tex lacks %s", name)
		}
	}
	out := t.TempDir()
	use(t, results(), `pdflatex -halt-on-error -interaction=nonstopmode -output-directory "$1" all.tex`, out)
	need(t, "pdfimages")
	if list := use(t, out, "pdfimages -list all.pdf"); strings.Contains(list, " image ") {
		t.Errorf("all.pdf has bitmaps:\n%s", list)
	}
	for _, fault := range regexp.MustCompile(`.*(Overfull|Float too large|Missing character).*`).FindAllString(read(t, filepath.Join(out, "all.log")), -1) {
		t.Error(fault)
	}
}

func TestAnArchiveRegeneratesItsTables(t *testing.T) {
	need(t, "unzip")
	author, reviewer := t.TempDir(), t.TempDir()
	use(t, author, `tickpaper init; tickpaper init examples
		mkdir "my data"; tickpaper show examples/own-data.yaml ticks --output "my data/it's.csv"
		tickpaper run experiment.yaml --data "my data" --set "dist=[burr, weibull]"
		tickpaper run examples/another-estimator.yaml --data "my data/*.csv"
		tickpaper run spotvol --only figure-3 --results results/own
		tickpaper package --results results/own --output closed.zip
		tickpaper package --results results/own --with-data`)
	if listing := use(t, author, "unzip -l closed.zip"); strings.Contains(listing, "it's.csv") {
		t.Errorf("data went in unasked:\n%s", listing)
	}
	use(t, reviewer, `unzip -q "$1"/replication.zip`, author)
	unpacked := filepath.Join(reviewer, "replication")
	commands := regexp.MustCompile(`(?m)^    tickpaper .*$`).FindAllString(read(t, filepath.Join(unpacked, "README.md")), -1)
	use(t, unpacked, strings.Join(commands[:3], "\n"))
	must(t, os.RemoveAll(filepath.Join(unpacked, "results")))
	must(t, os.RemoveAll(filepath.Join(unpacked, ".tickpaper")))
	use(t, unpacked, strings.Join(commands[3:], "\n")+"\ndiff -r results \"$1\"/results/own", author)
}
