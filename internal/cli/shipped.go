package cli

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/cli/shipment"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// openShipments takes up the tables that were shipped beside the specs. Only with such tables may --data name no file.
func (w *workspace) openShipments(loaded []experiment) error {
	for i, e := range loaded {
		if !exists(shipment.Dir(e.Spec.Files[0], e.Spec.Name)) {
			continue
		}
		progress := newProgress(w.err)
		runner, err := w.runner(progress)
		if err != nil {
			return err
		}
		use, err := shipment.Open(e.Plan, runner)
		if err != nil {
			return failed(err)
		}
		if use == nil {
			continue
		}
		for _, message := range use.Messages {
			progress.Say(message)
		}
		if w.supplied == nil {
			w.supplied = map[*plan.Node][]run.SuppliedTask{}
		}
		maps.Copy(w.supplied, use.Supplied)
		loaded[i].shipped = use
	}
	if w.dataIsMissing() && !slices.ContainsFunc(loaded, experiment.lacksData) {
		return fmt.Errorf("--data %s: no such file or folder, and no file matches it", w.data)
	}
	return nil
}

func (w *workspace) dataIsMissing() bool {
	matches, _ := filepath.Glob(w.data) // what is no pattern matches nothing
	return w.data != "" && len(matches) == 0 && !exists(w.data) && !strings.HasPrefix(w.data, "~/")
}

// lacksData reports whether shipped tables stand in for data that are not here.
func (e experiment) lacksData() bool {
	return e.shipped != nil && slices.ContainsFunc(e.Nodes, func(n *plan.Node) bool {
		return e.shipped.Supplied[n] != nil && e.shipped.LacksData[n]
	})
}

func sayComparison(e experiment, o *run.Outcome, say func(string)) {
	same, different := e.shipped.Compare(o)
	for _, line := range same {
		say(line)
	}
	for _, line := range different {
		say("warning: " + line + "; the results rest on the data")
	}
}
