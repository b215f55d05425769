package read

import (
	"github.com/tickpaper/tickpaper/internal/ingest/tickfile"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of read.ticks, which reads trades, quotes and bars from vendors' files
// or from any table whose columns are named or mapped. Rows come out by symbol,
// in alphabetical order, and then by time. Nothing is cleaned. Every setting but
// path, url and sha256 may also stand in a dataset.yaml beside the files.
type ticksParams struct {
	// Path is a file, a folder or a glob. Subfolders such as symbol=AAPL are columns.
	// A YAML file is a list of files to download, each with its url and sha256.
	Path              stage.Path `yaml:"path"`
	remote            `yaml:",inline"`
	tickfile.Settings `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[ticksParams]{
		Info: stage.Info{
			Name:    "read.ticks",
			Summary: "Read trades, quotes and bars from files as vendors deliver them.",
			Outputs: []stage.Port{
				{Name: "trades", Doc: "symbol, time, date, price; where known size, bid, ask, exchange, condition, correction, sign, market_hours."},
				{Name: "quotes", Doc: "symbol, time, date, bid, ask; where known bid_size, ask_size, exchange, market_maker, condition, cancel, sequence, market_hours."},
				{Name: "bars", Doc: "symbol, time (the bar's end), date, open, high, low, close; where known volume, market_hours."},
			},
			TakesData: true,
		},
		Check: func(p ticksParams) error {
			if err := p.Check(); err != nil {
				return err
			}
			return p.check(p.Path)
		},
		Files: ticksParams.files,
		Run:   readTicks,
		Split: splitTicks,
		Step:  ticksStep,
	})
}

func (p ticksParams) files() ([]string, error) {
	if p.Path == "" {
		return nil, nil
	}
	if isList(p.Path) {
		return listFiles(string(p.Path))
	}
	return tickfile.Files([]string{string(p.Path)}, p.Settings)
}

func readTicks(task *stage.Task, p ticksParams) error {
	path, err := p.locate(task, p.Path)
	if isList(p.Path) {
		path, err = downloadList(task, string(p.Path))
	}
	if err != nil {
		return err
	}
	data, err := tickfile.Read(task.Context(), []string{path}, p.Settings, task.TempDir)
	if err != nil {
		return err
	}
	defer data.Close()
	for _, notice := range data.Notices {
		task.Warn("%s", notice)
	}
	return emitTicks(task, data)
}

// emitTicks gives a step's rows in parts of a day, and a task's in as few as fit in memory.
func emitTicks(task *stage.Task, data *tickfile.Data) error {
	for _, kind := range tickfile.Kinds {
		if !data.Has(kind) {
			omit(task, kind)
			continue
		}
		days := dayCutter{task: task, port: kind.String()}
		emit := days.add
		if !task.InStep() {
			emit = func(part *table.Table) { task.Emit(kind.String(), part) }
		}
		if err := data.Parts(kind, emit); err != nil {
			return err
		}
		days.flush()
	}
	return nil
}

func omit(task *stage.Task, kind tickfile.Kind) {
	task.Omit(kind.String(), "the data have no %s", kind)
}
