package cli

import (
	"errors"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

func TestANoticeIsDroppedOnlyWithItsRows(t *testing.T) {
	p := newProject(t, `
nodes:
  fit:      {stage: probe, matrix: {add: [1, 2]}, with: {act: warn, when: add=2}}
  good:     {stage: filter, in: fit, with: {where: add == 1}}
  bad:      {stage: filter, in: fit, with: {where: add == 2}}
  renamed:  {stage: derive, in: fit, with: {columns: add = 10 * add}}
  later:    {stage: probe, in: renamed}
  joined:   {stage: join, in: {left: good, right: bad}, with: {how: cross}}
  both:     {stage: join, in: {left: good, right: fit}, with: {how: cross}}
  square:   {stage: join, in: {left: fit, right: fit}, with: {how: cross}}
  half:     {stage: filter, in: square, with: {where: add == 1}}
  copied:   {stage: derive, in: fit, with: {columns: [was = add, add = first(add)]}}
  shadowed: {stage: probe, matrix: {x: [5]}, with: {add: "${x}", mod: 3, act: warn}}
  below:    {stage: probe, in: shadowed}`)
	p.contains(p.call(0, "show e.yaml later"), "warning: add=20: add=2: the fit did not converge")
	p.contains(p.call(0, "show e.yaml joined"), "warning: add_right=2: the fit did not converge")
	for _, node := range []string{"both", "half", "copied"} {
		p.contains(p.call(0, "show e.yaml "+node), "=2: the fit did not converge")
	}
	p.contains(p.call(0, "show e.yaml below"), "warning: x=5: the fit did not converge")
	if text := p.call(0, "show e.yaml good"); strings.Contains(text, "converge") {
		t.Errorf("the notice outlives its rows:\n%s", text)
	}
}

func TestATaskThatFailsInEveryReplicationIsNotedInTheTable(t *testing.T) {
	p := newProject(t, study+"  table-1: {stage: tabulate, in: mc.est}")
	p.edit("e.yaml", "in: sim,", "in: sim, with: {hook: picky},")
	p.hook("picky", func(t *stage.Task) error {
		if add, _ := t.Labels().Get("add"); add == "0" {
			return errors.New("singular")
		}
		return nil
	})
	p.run(6)
	p.contains(p.read("results/quick/e/table-1.md"), "add=0: 20 of 20 replications failed")
}
