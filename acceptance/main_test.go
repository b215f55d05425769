//go:build acceptance

// Package acceptance uses the built command as its users do. See make test-paper.
package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

// root is the repository, in which make paper has run.
var root, _ = filepath.Abs("..")

var papers = []string{"bts", "msacd", "msaci", "msmd", "spotvol"}

func inRoot(elements ...string) string { return filepath.Join(append([]string{root}, elements...)...) }

func results(elements ...string) string {
	return inRoot(append([]string{"results", "quick"}, elements...)...)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if must(t, err); len(paths) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return paths
}

// shell runs a script in a folder, with the tickpaper in bin first on the path.
func shell(t *testing.T, bin, dir, script string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "bash", append([]string{"-euo", "pipefail", "-c", script, "bash"}, args...)...)
	command.Dir, command.Env = dir, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s\n%v\n%s", script, err, output[max(0, len(output)-4000):])
	}
	return string(output)
}

func use(t *testing.T, dir, script string, args ...string) string {
	t.Helper()
	return shell(t, inRoot("bin"), dir, script, args...)
}

// need skips a test for want of a program, except where CI has promised all.
func need(t *testing.T, programs ...string) string {
	t.Helper()
	for _, program := range programs {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	testkit.Lacks(t, "%s is not installed", programs[0])
	return ""
}

// blocks returns the fenced blocks of one language in a page.
func blocks(page, language string) (found []string) {
	for _, rest := range strings.Split(page, "```"+language+"\n")[1:] {
		block, _, _ := strings.Cut(rest, "```")
		found = append(found, block)
	}
	return found
}
