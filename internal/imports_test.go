package internal_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/tickpaper/tickpaper/"

// groups are the folders of internal/, from the top floor down.
var groups = []string{"cli", "stagekit", "ingest", "render", "market", "expr", "numeric", "text", "testkit"}

func within(name string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(name+"/", folder+"/") })
}

// floor returns the place in groups of a file or package, or -1.
func floor(name string) int {
	return slices.IndexFunc(groups, func(group string) bool { return within(name, "internal/"+group) })
}

// brokenRule returns the rule that forbids a file to import one of our packages, or "".
func brokenRule(file, imported string) string {
	fromPipeline := within(imported, "pipeline")
	switch {
	case within(file, "internal/testkit"):
		return ""
	case within(imported, "internal/testkit"):
		return "only tests import testkit"
	case within(file, "internal/cli"):
		return ""
	case within(file, "pipeline"):
		if !fromPipeline && !within(imported, "internal/text") {
			return "the runner knows no finance"
		}
	case within(imported, "internal/cli"):
		return "nothing below the commands imports them"
	case within(file, "internal") && !fromPipeline && floor(imported) < floor(file):
		return "a group imports only groups below it"
	case fromPipeline && within(file, "internal/market", "internal/numeric", "internal/text"):
		return "this group works on slices, not tables"
	case fromPipeline && within(file, "stages/estimate") && !strings.HasPrefix(path.Base(file), "stage"):
		return "only a model's stage*.go touches tables"
	case imported == "pipeline/spec" && within(file, "internal/ingest"): // for dataset.yaml and the layouts
		return ""
	case fromPipeline && imported != "pipeline/stage" && imported != "pipeline/table":
		return "a stage sees only pipeline/stage and pipeline/table"
	}
	return ""
}

func TestImportRules(t *testing.T) {
	check := func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, line := range file.Imports {
			full, _ := strconv.Unquote(line.Path.Value)
			imported, ours := strings.CutPrefix(full, module)
			if rule := brokenRule(name, imported); ours && rule != "" {
				t.Errorf("%s imports %s, but %s", name, imported, rule)
			}
		}
		return nil
	}
	for _, root := range []string{"internal", "pipeline", "stages"} {
		if err := fs.WalkDir(os.DirFS(".."), root, check); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEachImportRuleCanFail(t *testing.T) {
	for _, c := range [][2]string{
		{"internal/numeric/mle/a.go", "internal/market"},
		{"internal/render/csv/a.go", "stages/plot"},
		{"internal/market/a.go", "pipeline/table"},
		{"internal/stagekit/fit/a.go", "pipeline/run"},
		{"internal/cli/a.go", "internal/testkit/probe"},
		{"pipeline/run/a.go", "internal/market"},
		{"stages/clean/a.go", "internal/cli/report"},
		{"stages/estimate/acd/fit.go", "pipeline/table"},
	} {
		if brokenRule(c[0], c[1]) == "" {
			t.Errorf("%s may import %s", c[0], c[1])
		}
	}
}

func TestEveryFolderIsAGroup(t *testing.T) {
	entries, err := os.ReadDir(".")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if entry.IsDir() && !slices.Contains(groups, entry.Name()) {
			t.Errorf("internal/%s belongs in one of %v", entry.Name(), groups)
		}
	}
}
