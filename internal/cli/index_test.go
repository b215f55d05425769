package cli

import (
	"os"
	"path/filepath"
	"testing"
)

func TestARunWithNothingToDoReadsNoRecordAndWritesNoIndex(t *testing.T) {
	p := newChain(t)
	indexes, _ := filepath.Glob(".tickpaper/tasks/index/*")
	before, err := os.Stat(indexes[0])
	p.must(err)
	records, _ := filepath.Glob(".tickpaper/tasks/??/*")
	for _, path := range records {
		p.flipABit(path)
	}
	p.run(0)
	after, err := os.Stat(indexes[0])
	p.must(err)
	if !os.SameFile(before, after) {
		t.Error("the index was written again")
	}
	p.contains(p.call(1, "verify"), "is damaged")
	p.run(5)
}

func TestAnIndexDoesNotOutliveWhatGcRemoves(t *testing.T) {
	p := newChain(t)
	p.run(3, "--set add=2 --results elsewhere")
	p.must(os.RemoveAll("elsewhere"))
	p.contains(p.call(0, "gc"), "removed 6 files")
	p.run(3, "--set add=2")
}

func TestADamagedIndexCostsNoTask(t *testing.T) {
	p := newChain(t)
	indexes, _ := filepath.Glob(".tickpaper/tasks/index/*")
	p.flipABit(indexes[0])
	p.contains(p.run(0), "warning: the cache file")
	p.contains(p.call(0, "verify"), "0 faults")
	p.flipABit(indexes[0])
	p.contains(p.call(1, "verify"), indexes[0]+" is damaged")
}
