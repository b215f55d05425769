//go:build acceptance

package acceptance

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// firstHour runs a paper and then the tutorial, each in an empty folder.
func firstHour(t *testing.T, bin string) {
	if output := shell(t, bin, t.TempDir(), "tickpaper run msmd; test -s results/quick/msmd/table-2.tex"); !strings.Contains(output, "0 skipped, 0 failed") {
		t.Error(output)
	}
	shell(t, bin, t.TempDir(), strings.Join(blocks(read(t, inRoot("docs", "tutorial.md")), "sh"), ""))
}

func TestInstallFromAnArchive(t *testing.T) {
	dir := t.TempDir()
	use(t, root, `make dist PLATFORMS="$1-$2" && tar -xzf "dist/tickpaper-$1-$2.tar.gz" -C "$3"`, runtime.GOOS, runtime.GOARCH, dir)
	firstHour(t, filepath.Join(dir, "tickpaper-"+runtime.GOOS+"-"+runtime.GOARCH))
}

// TestInstallWithGo has git fetch the module's address from this repository, as it is committed.
func TestInstallWithGo(t *testing.T) {
	need(t, "git")
	bin := t.TempDir()
	use(t, t.TempDir(), `export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$1.insteadOf" GIT_CONFIG_VALUE_0=https://github.com/tickpaper/tickpaper
		export GIT_ALLOW_PROTOCOL=file GOPRIVATE=github.com/tickpaper GOBIN="$2" CGO_ENABLED=0
		go install "github.com/tickpaper/tickpaper@$(git -C "$1" rev-parse HEAD)"`, root, bin)
	firstHour(t, bin)
}
