package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/run"
)

func TestOneLineGivesTheTimeLeftForTheWholeRun(t *testing.T) {
	var out strings.Builder
	p := newProgress(&out)
	p.forecast = func() run.Forecast { return run.Forecast{Left: 90 * time.Second, Untimed: 2} }
	p.Begin("e/b", 9)(5)
	p.Begin("e/a", 40)(3)
	p.sayCounts()
	p.close()
	p.sayCounts()
	if want := "about 1m30s left, plus 2 nodes not timed yet: e/a 3 of 40 tasks, e/b 5 of 9 tasks\n"; out.String() != want {
		t.Errorf("it prints %q", out.String())
	}
}
