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

// TestInstallWithGo has git fetch the module's address from a local repository. That is
// a new one, since a checkout may be shallow.
func TestInstallWithGo(t *testing.T) {
	need(t, "git")
	bin := t.TempDir()
	use(t, t.TempDir(), `mkdir -p source/data && cp -R "$1"/{go.mod,go.sum,main.go,app,experiments,internal,pipeline,stages} source/
		cp -R "$1"/data/public source/data/
		git -C source init -q && git -C source add . && git -C source -c user.name=test -c user.email=test@example.invalid commit -qm Source
		export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$PWD/source.insteadOf" GIT_CONFIG_VALUE_0=https://github.com/tickpaper/tickpaper
		export GIT_ALLOW_PROTOCOL=file GOPRIVATE=github.com/tickpaper GOBIN="$2" CGO_ENABLED=0
		go install "github.com/tickpaper/tickpaper@$(git -C source rev-parse HEAD)"`, root, bin)
	firstHour(t, bin)
}
