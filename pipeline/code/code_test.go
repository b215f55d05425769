package code

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"strings"
	"testing"
	"testing/fstest"
)

func TestWhatChangesAFingerprint(t *testing.T) {
	const model = "package model\n\nimport \"x.org/m/shared\"\n\nvar x = []int{shared.N, 2}\n"
	original := map[string]string{
		"model/model.go": model, "model/kernel.s": "TEXT f(SB)\n\tRET\n", "model/data/layouts.yaml": "a: 1",
		"shared/shared.go": "package shared\nconst N = 1\n", "other/other.go": "package other\n",
	}
	fingerprint := func(name, content string) Print {
		files, tree := maps.Clone(original), fstest.MapFS{}
		files[name] = content
		for name, content := range files {
			tree[name] = &fstest.MapFile{Data: []byte(content)}
		}
		return NewSources(map[string]fs.FS{"x.org/m": tree}).Of("x.org/m/model")
	}
	before := fingerprint("model/model.go", model)
	for _, c := range []struct {
		name, content string
		changes       bool
	}{
		{"model/model.go", "// Package model.\npackage model\nimport \"x.org/m/shared\" /* why */\nvar x = []int{\n\tshared.N, // first\n\t2,\n}", false},
		{"model/kernel.s", "// f returns.\nTEXT  f(SB)\n\n  RET // now\n", false},
		{"model/model_test.go", "package model", false},
		{"model/testdata/case.csv", "1", false},
		{"model/README.md", "words", false},
		{"model/model.go~", "package model", false},
		{"model/sub/sub.go", "package sub", false},
		{"other/other.go", "package other\nconst M = 1", false},
		{"model/model.go", model + "var y = \"// no comment\"\n", true},
		{"model/model.go", "//go:build amd64\n\n" + model, true},
		{"model/kernel.s", "TEXT f(SB)\n\tNOP\n\tRET\n", true},
		{"model/data/layouts.yaml", "a: 2", true},
		{"model/more.go", "package model", true},
		{"shared/shared.go", "package shared\nconst N = 2\n", true},
	} {
		if changed := fingerprint(c.name, c.content).Key() != before.Key(); changed != c.changes {
			t.Errorf("%s as %q: changed is %v", c.name, c.content, changed)
		}
	}
	if before["executable"] != "" || before["go"] == "" || before["pipeline/task"] == "" {
		t.Errorf("the fingerprint is %v", before)
	}
}

func TestUnknownSourceStandsForTheExecutable(t *testing.T) {
	if p := NewSources(nil).Of("x.org/unknown"); p["executable"] == "" {
		t.Errorf("the fingerprint is %v", p)
	}
}

func printOf(files map[string]string) Print {
	tree := fstest.MapFS{}
	for name, content := range files {
		tree[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return NewSources(map[string]fs.FS{"x.org/m": tree}).Of("x.org/m/model")
}

func TestEmbeddedFilesCount(t *testing.T) {
	for _, c := range []struct {
		patterns, file string
		counts         bool
	}{
		{"critical.tsv", "critical.tsv", true},
		{"*.dat", "a.dat", true},
		{`stage.go "two words.R"`, "two words.R", true},
		{"`notes.md`", "notes.md", true},
		{"tables", "tables/deep/values", true},
		{"testdata/x.csv", "testdata/x.csv", true},
		{"tables", "tables/sub.go", true},
		{"all:tables", "tables/.hidden", true},
		{"tables/*", "tables/_first", true},
		{"tables", "tables/.swap", false},
		{"tables", "other.tsv", false},
	} {
		files := map[string]string{"model/stage.go": "package model\n\n//go:embed " + c.patterns + "\nvar f embed.FS\n", "model/tables/kept": ""}
		files["model/"+c.file] = "1.96"
		before := printOf(files)
		files["model/"+c.file] = "2.58"
		if counts := printOf(files).Key() != before.Key(); counts != c.counts || before["executable"] != "" {
			t.Errorf("%+v: counts is %v, in %v", c, counts, before)
		}
	}
}

func TestAnEmbeddedFileThatTheTreeLacksStandsForTheExecutable(t *testing.T) {
	for _, pattern := range []string{"critical.tsv", "*.tsv", "all:tables"} {
		p := printOf(map[string]string{"model/stage.go": "package model\n//go:embed " + pattern + "\nvar s string\n", "model/tables/kept": ""})
		if p["executable"] == "" {
			t.Errorf("%s: the fingerprint is %v", pattern, p)
		}
	}
}

func TestAModuleWithNoDotIsNotTheStandardLibrary(t *testing.T) {
	tree := fstest.MapFS{"model.go": {Data: []byte("package model\nimport (\"fmt\"; \"mylib\")\n")}}
	p := NewSources(map[string]fs.FS{"x.org/m": tree, "mylib": tree}).Of("x.org/m")
	if p["mylib"] == "" || p["fmt"] != "" || p["executable"] != "" {
		t.Errorf("the fingerprint is %v", p)
	}
}

// The test runs itself again as if the processor had no FMA, and with the vector kernels off.
func TestTheProcessorFamilyCounts(t *testing.T) {
	const asChild = "TICKPAPER_TEST_PRINT_KEY"
	key := string(NewSources(nil).Of().Key())
	if os.Getenv(asChild) != "" {
		fmt.Println(key)
		return
	}
	sameKey := func(setting string) bool {
		command := exec.CommandContext(t.Context(), os.Args[0], "-test.run="+t.Name())
		command.Env = append(os.Environ(), asChild+"=1", setting)
		out, err := command.Output()
		if err != nil {
			t.Fatal(err)
		}
		return strings.Contains(string(out), key)
	}
	if !sameKey("TICKPAPER_SIMD=off") {
		t.Error("the kernels change the key")
	}
	if Processor() == "amd64+fma" && sameKey("GODEBUG=cpu.fma=off") {
		t.Error("FMA does not change the key")
	}
}
