//go:build acceptance

package compat

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// specs returns the release's papers and examples, as paths within its tree.
func specs(t *testing.T, released version) []string {
	paths, err := filepath.Glob(released.path("experiments", "*", "*.yaml"))
	must(t, err)
	var found []string
	for _, path := range paths {
		content, err := os.ReadFile(path)
		must(t, err)
		if strings.Contains("\n"+string(content), "\nname:") {
			found = append(found, strings.TrimPrefix(path, released.dir+string(filepath.Separator)))
		}
	}
	return found
}

// TestAReleasedProjectOpensAndRuns lets the release run its experiments, and then upgrades a copy of that project.
func TestAReleasedProjectOpensAndRuns(t *testing.T) {
	eachRelease(t, func(t *testing.T, released version) {
		run := append([]string{"run", "--allow-exec"}, specs(t, released)...)
		released.tickpaper(t, released.dir, run...)
		project := t.TempDir()
		call(t, released.dir, "cp", "-Rp", "experiments", "results", ".tickpaper", project)

		verified := today.tickpaper(t, project, "verify")
		if want := released.tickpaper(t, released.dir, "verify"); !strings.Contains(verified, want) {
			t.Errorf("verify says\n%s\nbut the release says\n%s", verified, want)
		}
		today.tickpaper(t, project, "gc")
		before := contents(t, project)

		if output := today.tickpaper(t, project, run...); !strings.Contains(output, " 0 skipped, 0 failed") {
			t.Errorf("the release's experiments did not run whole:\n%s", output[max(0, len(output)-4000):])
		}
		keepsAll(t, before, contents(t, project))
		today.tickpaper(t, project, "package", "--output", filepath.Join(t.TempDir(), "archive.zip"))
		if aside, _ := filepath.Glob(filepath.Join(project, "results", "quick", "*", "set-aside")); len(aside) > 0 {
			t.Errorf("the release's results were taken for somebody else's files: %v", aside)
		}
	})
}

// contents lists a project's result files and the columns of every node's outputs, which it reads from the cache.
func contents(t *testing.T, project string) map[string]bool {
	store, err := cache.Open(t.Context(), filepath.Join(project, ".tickpaper"), func() {})
	must(t, err)
	defer store.Close()
	manifests, err := filepath.Glob(filepath.Join(project, "results", "quick", "*", results.ManifestName))
	must(t, err)
	found := map[string]bool{}
	for _, path := range manifests {
		manifest, err := results.Read(filepath.Dir(path))
		must(t, err)
		for _, file := range manifest.Files {
			found["file "+manifest.Experiment+"/"+file.Name] = true
		}
		for _, node := range manifest.Nodes {
			for _, task := range node.Tasks {
				for _, output := range task.Outputs {
					rows, err := store.Get(output.Hash)
					must(t, err)
					for _, column := range rows.Names() {
						found["column "+column+" of "+manifest.Experiment+"/"+node.Name+"."+output.Port] = true
					}
				}
			}
		}
	}
	return found
}
