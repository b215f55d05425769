package run

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type noteParams struct {
	Note stage.Path `yaml:"note"`
}

func (p noteParams) read() (*table.Table, error) {
	text, err := os.ReadFile(string(p.Note))
	return table.Of(table.StringColumn("note", []string{string(text)})), err
}

func (p noteParams) division() *stage.Division {
	return &stage.Division{Compute: func(*stage.Task, stage.Block) ([]*table.Table, error) {
		note, err := p.read()
		return []*table.Table{note}, err
	}}
}

// These stages give the text of a file: one for each day, and one from a block.
func init() {
	in := []stage.Port{{Name: "trades"}}
	out := []stage.Port{{Name: "notes"}}
	stage.Register(stage.Def[noteParams]{
		Info:  stage.Info{Name: "probe.note_by_day", Inputs: in, Outputs: out},
		Split: stage.ByDay[noteParams],
		Run: func(t *stage.Task, p noteParams) error {
			note, err := p.read()
			t.Emit("notes", note)
			return err
		},
	})
	stage.Register(stage.Def[noteParams]{
		Info:   stage.Info{Name: "probe.note_in_block", Inputs: in, Outputs: out},
		Divide: noteParams.division,
		Run: func(t *stage.Task, p noteParams) error {
			made, err := t.Blocks(p.division(), []stage.Block{{Rows: t.Input("trades")}})
			if err == nil {
				t.Emit("notes", made[0][0])
			}
			return err
		},
	})
}

func TestStepsRunAgainWhenTheirStagesFileChanges(t *testing.T) {
	for _, name := range []string{"probe.note_by_day", "probe.note_in_block"} {
		f := newFixture(t)
		days := f.fileDays(2, true)
		for i, text := range []string{"before", "after"} {
			// A process hashes a path once, so each text gets a folder of its own.
			path := filepath.Join(f.dir, fmt.Sprint(i), "note.txt")
			f.must(os.MkdirAll(filepath.Dir(path), 0o777))
			f.must(os.WriteFile(path, []byte(text), 0o666))
			o := f.runWhole(days + fmt.Sprintf("\n  notes: {stage: %s, in: days, with: {note: %q}}", name, path))
			notes, err := o.Runner().Load(f.Context(), o.Node(o.Plan.Node("notes")).Out[0].Parts)
			f.must(err)
			if got := notes.Find("note").Text(0); got != text {
				t.Errorf("%s gives %q from a file that holds %q", name, got, text)
			}
		}
	}
}
