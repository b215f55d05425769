package code

import (
	"io/fs"
	"maps"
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
