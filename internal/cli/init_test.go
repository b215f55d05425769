package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/tickpaper/tickpaper/experiments"
)

func TestACopyPlansLikeItsOriginal(t *testing.T) {
	p := newProject(t, "")
	p.write("ticks.csv", "")
	for _, name := range builtinNames() {
		p.call(0, "init "+name+" my-"+name)
		for _, flags := range []string{"", " --profile full", " --data ticks.csv"} {
			if p.call(0, "graph my-"+name+flags) != p.call(0, "graph "+name+flags) {
				t.Errorf("the copy of %s differs under%s", name, flags)
			}
		}
	}
	p.contains(p.call(2, "init msmd my-msmd"), "exists, so nothing was written")
	p.contains(p.call(2, "init msdm x"), `did you mean "msmd"?`)
	p.call(0, "init examples")
	specs, _ := filepath.Glob("examples/*.yaml")
	for _, spec := range specs {
		p.call(0, "graph "+spec)
	}
}

func TestTheSchemaTakesOurSpecsAndRefusesWrongOnes(t *testing.T) {
	p := newProject(t, "")
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(p.call(0, "schema")))
	p.must(err)
	compiler := jsonschema.NewCompiler()
	p.must(compiler.AddResource("spec.json", document))
	schema, err := compiler.Compile("spec.json")
	p.must(err)
	var plain func(n *yaml.Node) // editors take dates and keys for text
	plain = func(n *yaml.Node) {
		for i, child := range n.Content {
			if child.Tag == "!!timestamp" || (n.Kind == yaml.MappingNode && i%2 == 0 && child.Tag != "!!merge") {
				child.Tag = "!!str"
			}
			plain(child)
		}
	}
	validate := func(text []byte) error {
		var node yaml.Node
		var value any
		p.must(yaml.Unmarshal(text, &node))
		plain(&node)
		p.must(node.Decode(&value))
		return schema.Validate(value)
	}
	specs, _ := fs.Glob(experiments.Files, "*/*.yaml")
	for _, name := range specs {
		text, _ := experiments.Files.ReadFile(name)
		if err := validate(text); err != nil {
			t.Errorf("%s: %.1500v", name, err)
		}
	}
	for _, with := range []string{"{kbarr: 3}", "{kbar: 14}", "{kbar: three}"} {
		if validate([]byte("nodes: {fit: {stage: estimate.msmd, with: "+with+"}}")) == nil {
			t.Errorf("%s passes", with)
		}
	}
}

func TestPackageRefusesStaleResults(t *testing.T) {
	p := newChain(t)
	p.contains(p.call(0, "package"), "left out")
	p.edit("e.yaml", "add: 1", "add: 2")
	p.contains(p.call(1, "package --output stale.zip"), "fit is out of date")
	if _, err := os.Stat("stale.zip"); err == nil {
		t.Error("an archive was written")
	}
}
