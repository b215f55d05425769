package modeltest

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// outside is a simulated series with another program's fits to it. The file's key about says how they were made.
type outside struct {
	Columns map[string][]float64
	Fits    []struct {
		With       string
		Names      []string
		Values, SE []float64
		LogLik     float64
		LastMean   float64 `json:"last_mean"`
		LastPIT    float64 `json:"last_pit"`
	}
}

// Outside checks a stage against the fits in testdata/outside.json: its search must
// find the same maximum, and a run at the stored estimates must predict the same.
func Outside(t *testing.T, stage string) {
	content, err := os.ReadFile("testdata/outside.json")
	if err != nil {
		t.Fatal(err)
	}
	var stored outside
	if err := json.Unmarshal(content, &stored); err != nil || len(stored.Fits) == 0 {
		t.Fatalf("read %d fits: %v", len(stored.Fits), err)
	}
	var columns []*table.Column
	for _, name := range slices.Sorted(maps.Keys(stored.Columns)) {
		columns = append(columns, table.FloatColumn(name, stored.Columns[name]))
	}
	for _, want := range stored.Fits {
		t.Run(want.With, func(t *testing.T) {
			estimates := table.Of(table.StringColumn("name", want.Names), table.FloatColumn("value", want.Values))
			call := stagetest.Call{Stage: stage, With: want.With, In: table.Of(columns...)}
			got := stagetest.Run(t, call).Outputs
			same(t, "estimates", got["estimates"], estimates, "name")
			testkit.Near(t, "maximum", floats(t, got["summary"], "loglik")[0], want.LogLik, 1e-6)
			for i, name := range want.Names {
				testkit.Near(t, name, floats(t, got["estimates"], "value")[i], want.Values[i], want.SE[i]/1000)
				testkit.Near(t, "se of "+name, floats(t, got["estimates"], "se")[i], want.SE[i], want.SE[i]/500)
			}

			call.Ports = map[string]*table.Table{"estimates": estimates}
			got = stagetest.Run(t, call).Outputs
			last := got["fitted"].Len() - 1
			testkit.Near(t, "loglik at the stored estimates", floats(t, got["summary"], "loglik")[0], want.LogLik, 1e-6)
			testkit.Near(t, "last mean", floats(t, got["fitted"], "mean")[last], want.LastMean, 1e-8*want.LastMean)
			testkit.Near(t, "last pit", floats(t, got["fitted"], "pit")[last], want.LastPIT, 1e-8)
		})
	}
}
