//go:build linux

package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const sharedStudy = `
name: s
nodes:
  ticks: {stage: read.ticks, with: {path: none, zone: UTC}}
  dear: {stage: filter, in: ticks, with: {where: [price > 1]}}
  daily: {stage: summarise, in: dear, by: [symbol], store: false, with: {group: [date], columns: [high = max(price), n = count(price)]}}
  fit: {stage: estimate.ols, in: daily, with: {y: high, x: [n]}}
  table-fit: {stage: tabulate, in: fit, with: {caption: First}}
  counts: {stage: summarise, in: ticks, with: {columns: [n = count(price)]}}
  table-counts: {stage: tabulate, in: counts, with: {caption: Counts}}
`

const (
	sharedTicks = "symbol,time,price\nA,2024-01-15 10:00:00,2\nA,2024-01-16 10:00:00,3\nA,2024-01-16 11:00:00,7.654321\n" +
		"A,2024-01-17 10:00:00,5\nB,2024-01-15 10:00:00,4\nB,2024-01-15 11:00:00,3.141592\nB,2024-01-15 12:00:00,9\n"
	sharedCall = "specs/e.yaml --results results --data data/ticks"
)

func newSharedStudy(t *testing.T) *project {
	p := newProject(t, sharedStudy)
	p.write("ticks/t.csv", sharedTicks)
	p.call(0, "run e.yaml --data ticks")
	p.contains(p.call(0, "package --from daily"), "ships s/daily.table: 4 rows", "ships table-counts of s as finished files")
	return p
}

func TestACoauthorEditsBelowShippedTablesAndGetsTheAuthorsBytes(t *testing.T) {
	p := newSharedStudy(t)
	edit := func(spec string) {
		p.edit(spec, "First", "Second")
		p.edit(spec, "y: high", "y: log(high)")
	}
	edit("e.yaml")
	p.call(0, "run e.yaml --data ticks")
	authors := p.files("results/own/s")
	p.unpack()
	for _, content := range p.files(".") {
		p.lacks(content, "3.141592")
	}
	p.contains(p.call(0, "verify --recompute "+sharedCall), "s/daily: not recomputed", "0 faults")
	edit("specs/e.yaml")
	text := p.call(0, "run "+sharedCall)
	p.contains(text, "shipped tables stand in for", "0 skipped, 0 failed")
	p.lacks(text, "warning")
	for name, content := range authors {
		if strings.HasPrefix(name, "table-") && p.read("results/s/"+name) != content {
			t.Errorf("%s differs:\n%s", name, p.read("results/s/"+name))
		}
	}
	p.contains(p.read("results/index.html"), "Rests on shipped tables</span> of <code>daily</code>")
	p.contains(p.call(0, "show specs/e.yaml daily --data data/ticks"), "7.65")
	p.contains(p.call(0, "status "+sharedCall), "up to date")
	p.call(0, "verify")
	p.call(0, "gc")
	p.contains(p.call(0, "run "+sharedCall), "done: 0 computed")
	p.contains(p.call(1, "package"), "its data are not here")
}

func TestAnEditAtOrAboveAShippedNodeIsNeverPassedOver(t *testing.T) {
	p := newSharedStudy(t)
	p.unpack()
	original := p.read("specs/e.yaml")
	for _, c := range []struct{ old, edited, reason string }{
		{"max(price)", "min(price)", `daily has another "columns"`},
		{"price > 1", "price > 2", `dear has another "where"`},
		{", zone: UTC", "", `ticks has another "zone"`},
		{"in: dear", "in: ticks", `daily has another "in"`},
		{"by: [symbol], ", "", `daily has another "by"`},
	} {
		p.write("specs/e.yaml", strings.Replace(original, c.old, c.edited, 1))
		var out bytes.Buffer
		if execute(p.ctx, strings.Fields("show specs/e.yaml fit --data data/ticks"), nil, &out, &out) == 0 {
			t.Errorf("%s gave a table", c.edited)
		}
		p.contains(out.String(), "s/daily: its shipped tables are not used, since "+c.reason)
	}
	p.write("specs/e.yaml", original)
	p.contains(p.call(2, "run specs/e.yaml --data data/other"), "ticks names other files", "no such file")
}

func TestWithTheDataShippedTablesAreComputedAndCompared(t *testing.T) {
	p := newSharedStudy(t)
	p.unpack()
	p.write("data/ticks/t.csv", sharedTicks)
	p.contains(p.call(0, "run "+sharedCall), "s/daily: computed from the data, it is the same as the shipped tables")
	p.lacks(p.read("results/index.html"), "shipped")
	p.forge("specs/shipped/s", "high")
	p.contains(p.call(0, "run "+sharedCall), "warning: s/daily: computed from the data, 1 of 2 tasks differ")
	p.contains(p.call(1, "verify "+sharedCall), "1 of 2 tasks differ")
	p.edit("data/ticks/t.csv", "7.654321", "8")
	p.contains(p.call(0, "run "+sharedCall), "not used, since ticks reads", "which is new or has changed")
}

func TestDamagedShipmentsAreRefused(t *testing.T) {
	p := newSharedStudy(t)
	p.unpack()
	p.call(0, "run "+sharedCall) // a sound copy in the cache is no excuse
	for name, content := range p.files("specs/shipped/s") {
		path := filepath.Join("specs/shipped/s", name)
		flipped := []byte(content)
		flipped[bytes.IndexAny(flipped[200:], "ae\x00")+200] ^= 2
		for _, damaged := range []string{string(flipped), content[:len(content)/2]} {
			p.write(path, damaged)
			p.contains(p.call(1, "run "+sharedCall), path+" is damaged")
		}
		p.write(path, content)
	}
	p.edit("specs/shipped/s/index.json", `"format": 1`, `"format": 2`)
	p.contains(p.call(1, "run "+sharedCall), "from a later tickpaper")
}

func TestShippingTicksIsWarnedOf(t *testing.T) {
	p := newSharedStudy(t)
	p.contains(p.call(0, "package --from dear"), "warning: ships s/dear.table, which looks like ticks")
	p.lacks(p.call(0, "package --from daily --from counts"), "warning")
	p.contains(p.call(2, "package --from dayly"), `did you mean "daily"`)
}

func TestIncludedFilesLieBesideTheSpec(t *testing.T) {
	p := newSharedStudy(t)
	p.contains(p.call(1, "package --include text/paper.tex"), "no such file")
	p.write("text/paper.tex", "words")
	p.call(0, "package --include text/paper.tex")
	p.unpack()
	p.contains(p.read("specs/text/paper.tex"), "words")
}

// forge changes one value in one shipped table that has a column, and mends every checksum.
func (p *project) forge(dir, column string) {
	p.Helper()
	for name, content := range p.files(dir) {
		if filepath.Ext(name) != ".arrow" {
			continue
		}
		t, err := table.ReadArrow(strings.NewReader(content))
		p.must(err)
		if !t.Has(column) {
			continue
		}
		values := append([]float64(nil), t.Find(column).Floats()...)
		values[0]++
		t = t.With(table.FloatColumn(column, values))
		var forged bytes.Buffer
		p.must(t.WriteArrow(&forged))
		hash := string(cache.HashTable(t))
		p.write(filepath.Join(dir, hash+".arrow"), forged.String())
		index := strings.NewReplacer(
			strings.TrimSuffix(name, ".arrow")+`": "`+string(cache.HashBytes([]byte(content))), hash+`": "`+string(cache.HashBytes(forged.Bytes())),
			strings.TrimSuffix(name, ".arrow"), hash,
		).Replace(p.read(filepath.Join(dir, "index.json")))
		var outer struct {
			SHA256 string
			Index  json.RawMessage
		}
		p.must(json.Unmarshal([]byte(index), &outer))
		var compact bytes.Buffer
		p.must(json.Compact(&compact, outer.Index))
		p.write(filepath.Join(dir, "index.json"), strings.Replace(index, outer.SHA256, string(cache.HashBytes(compact.Bytes())), 1))
		return
	}
	p.Fatalf("no table has %s", column)
}

func TestAReviewerRebuildsFromMonteCarloRowsAndChecksBlocks(t *testing.T) {
	p := newProject(t, `
name: s
nodes:
  size: {stage: values, with: {columns: [k], rows: [[2]]}}
  mc:
    stage: montecarlo
    with: {reps: 12, block: 2}
    body:
      sample: {stage: simulate.acd, with: {n: 20}}
      both: {stage: join, in: {left: sample, right: size}, with: {how: cross}}
      level: {stage: summarise, in: both, with: {columns: [value = mean(k * duration)]}}
  mean: {stage: summarise, in: mc, with: {columns: [mean = mean(value)]}}
  table-1: {stage: tabulate, in: mean}
`)
	const call = "specs/e.yaml --results results"
	p.run(9)
	p.call(0, "package --from mc")
	p.replicate()
	p.must(os.RemoveAll(".tickpaper"))
	p.contains(p.call(0, "run "+call), "done: 2 computed, 6 cached")
	text := p.call(0, "verify --sample 2 "+call)
	if strings.Count(text, "the same as shipped") != 2 {
		t.Error(text)
	}
	p.forge("specs/shipped/s", "value")
	p.call(0, "run "+call) // the results agree with the forged rows
	p.contains(p.call(1, "verify --sample 6 "+call), "computed again, it does not give the shipped rows")
	p.contains(p.call(0, "run --set seed=2 "+call), `not used, since mc has another "seed or stream"`)
}

func TestAnEditedScriptAboveAShippedNodeIsNoticed(t *testing.T) {
	p := newProject(t, `
name: s
nodes:
  raw: {stage: read.table, with: {path: raw.csv}}
  own: {stage: exec, in: raw, with: {shell: sh copy.sh, files: [copy.sh, raw.csv]}}
  table-1: {stage: tabulate, in: own}
`)
	p.write("raw.csv", "x\n1\n")
	p.write("copy.sh", "cp raw.csv outputs/output.csv\n")
	p.run(3, "--allow-exec")
	p.call(0, "package --from own")
	p.unpack()
	p.contains(p.call(0, "run specs/e.yaml"), "stand in for own")
	p.write("specs/copy.sh", "cat raw.csv > outputs/output.csv\n")
	p.contains(p.call(1, "run specs/e.yaml --allow-exec"), "not used, since own reads specs/copy.sh")
}
