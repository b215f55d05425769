package read

import (
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Params of read.table, which loads any table as it is: delimited text, xlsx,
// Arrow or Parquet, plain or compressed. Columns keep their names and become
// whole numbers, numbers, flags, dates, times or text. Without a header they are
// named column1, column2 and so on. An unnamed column of row numbers is dropped.
type tableParams struct {
	// Path is the file, or a folder of Parquet files, whose subfolders such as symbol=AAPL become columns.
	Path   stage.Path `yaml:"path"`
	remote `yaml:",inline"`
	// Text lists columns to keep as text, such as codes with leading zeros.
	Text []string `yaml:"text"`
	// Zone is the IANA zone of the table's times. Without it, times that have no
	// offset keep their clock reading and are labelled UTC.
	Zone          string `yaml:"zone"`
	cells.Options `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[tableParams]{
		Info: stage.Info{
			Name:    "read.table",
			Summary: "Load any table as it is.",
			Outputs: []stage.Port{{Name: "table", Doc: "The file's rows and columns."}},
		},
		Check: func(p tableParams) error {
			if _, err := market.LoadZone(p.Zone); err != nil {
				return stage.BadParam("zone", "%v", err)
			}
			return p.check(p.Path)
		},
		Files: func(p tableParams) ([]string, error) {
			if p.Path == "" {
				return nil, nil
			}
			return cells.Pieces(string(p.Path))
		},
		Run: readTable,
	})
}

func readTable(task *stage.Task, p tableParams) error {
	path, err := p.locate(task, p.Path)
	if err != nil {
		return err
	}
	var zone *time.Location
	if p.Zone != "" {
		if zone, err = market.LoadZone(p.Zone); err != nil {
			return err
		}
	}
	loaded, err := cells.LoadPath(task.Context(), path, p.Options, p.Text, zone)
	if err != nil {
		return err
	}
	for _, notice := range loaded.Notices {
		task.Warn("%s", notice)
	}
	for _, remark := range loaded.Remarks {
		task.Log("%s", remark)
	}
	task.Emit("table", loaded.Table)
	return nil
}
