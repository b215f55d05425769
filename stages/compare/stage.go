package compare

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of compare, which gives every published cell of one table a verdict.
// A cell is named like model=MD1;minutes=5;stat=rmse, and ours is the input row
// whose columns have those values, and no value under the table's other keys.
//
// agrees: within three standard errors of the difference, counting both sides'
// simulation error and the rounding. close: a stat of rmse or sd within 10 %, or
// a bias or me within 0.15 of its published rmse. differs: neither, or not
// computed. not comparable: a rule says which input the paper lacks.
type params struct {
	// Published is a CSV file with the columns table, cell and value, the values as printed.
	Published stage.Path `yaml:"published" required:"true"`
	// Table picks the file's rows, such as 4 or c1.
	Table string `yaml:"table" required:"true"`
	// PublishedReps is the number of replications behind a published cell: 1 if it comes from a single sample.
	PublishedReps int `yaml:"published_reps" min:"1"`
	// Columns names the input's column for each key of the cell names that has none of its own name, as in {param: name}.
	Columns map[string]string `yaml:"columns"`
	// Rules add notes, and mark cells as not comparable.
	Rules []rule `yaml:"rules"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "compare",
			Summary: "Judge Monte Carlo cells against a paper's published ones, for replication.csv.",
			Inputs:  []stage.Port{{Name: "summary", Doc: "Cells with value, mcse and reps, as from montecarlo.summary."}},
			Outputs: []stage.Port{
				{Name: "cells", Doc: "table, cell, published, ours, mcse, verdict and note of every published cell."},
				{Name: stage.FilesPort, Doc: "The same as CSV."},
			},
			Publishes: true,
			Attached:  true,
		},
		Defaults: params{PublishedReps: 1000},
		Check:    check,
		Run:      run,
	})
}

func check(p params) error {
	for i, r := range p.Rules {
		switch {
		case strings.TrimSpace(r.Note+r.NotComparable) == "" || r.NotComparable != "" && strings.TrimSpace(r.NotComparable) == "":
			return stage.BadParam("rules", "rule %d needs a note, or not_comparable with the reason", i+1)
		case r.NotComparable != "" && len(r.When) > 0:
			return stage.BadParam("rules", "rule %d: whether a cell is comparable cannot depend on its verdict", i+1)
		}
	}
	return nil
}

func run(t *stage.Task, p params) error {
	content, err := os.ReadFile(string(p.Published))
	if err != nil {
		return err
	}
	cells, err := readPublished(bytes.NewReader(content), filepath.Base(string(p.Published)), p.Table)
	if err != nil {
		return err
	}
	for i, r := range p.Rules {
		if !slices.ContainsFunc(cells, r.matches) {
			return stage.BadParam("rules", "rule %d matches no published cell of table %s", i+1, p.Table)
		}
	}
	ours, err := readOurs(t.Input("summary"), cells, p.Columns)
	if err != nil {
		return err
	}
	judged := judge(cells, ours, float64(p.PublishedReps), p.Rules)
	t.Emit("cells", judgementTable(judged))
	t.Emit(stage.FilesPort, stage.Files(stage.File{Extension: "csv", Caption: caption(p.Table, judged), Content: formatCSV(judged)}))
	return nil
}

// readOurs indexes the input's rows that are published by their identity.
func readOurs(in *table.Table, cells []published, renamed map[string]string) (map[string]simulated, error) {
	columns, names := map[string]*table.Column{}, map[string]string{}
	for _, c := range cells {
		names[identity(c.keys)] = c.name
		for _, key := range slices.Sorted(maps.Keys(c.keys)) {
			name := key
			if renamed[key] != "" {
				name = renamed[key]
			}
			column, err := in.Column(name)
			if err != nil {
				return nil, fmt.Errorf("published cell %s: %w", c.name, err)
			}
			columns[key] = column
		}
	}
	var numbers [3][]float64
	for i, name := range []string{"value", "mcse", "reps"} {
		var err error
		if numbers[i], err = in.Floats(name); err != nil {
			return nil, err
		}
	}
	ours := map[string]simulated{}
	for row := range in.Len() {
		keys := map[string]string{}
		for key, column := range columns {
			if !column.Missing(row) {
				keys[key] = canonical(column.Text(row))
			}
		}
		id := identity(keys)
		if _, repeated := ours[id]; repeated {
			return nil, fmt.Errorf("row %d is a second row for the published cell %s; filter the input", row+1, names[id])
		}
		if names[id] != "" {
			ours[id] = simulated{numbers[0][row], numbers[1][row], numbers[2][row]}
		}
	}
	return ours, nil
}

func judgementTable(judged []judgement) *table.Table {
	var tables, names, verdicts, notes []string
	var theirs, ours, errs []float64
	for _, j := range judged {
		tables, names, verdicts, notes = append(tables, j.table), append(names, j.name), append(verdicts, j.verdict), append(notes, j.note)
		theirs, ours, errs = append(theirs, j.value), append(ours, j.ours.value), append(errs, j.ours.mcse)
	}
	return table.Of(table.StringColumn("table", tables), table.StringColumn("cell", names),
		table.FloatColumn("published", theirs), table.FloatColumn("ours", ours), table.FloatColumn("mcse", errs),
		table.StringColumn("verdict", verdicts), table.StringColumn("note", notes))
}

// formatCSV prints our figures with one decimal more than the paper's, and at least three.
func formatCSV(judged []judgement) []byte {
	records := [][]string{{"table", "cell", "published", "ours", "mcse", "verdict", "note"}}
	for _, j := range judged {
		number := func(x float64) string {
			if math.IsNaN(x) {
				return ""
			}
			return strconv.FormatFloat(x, 'f', min(max(3, j.decimals+1), 20), 64)
		}
		records = append(records, []string{j.table, j.name, j.printed, number(j.ours.value), number(j.ours.mcse), j.verdict, j.note})
	}
	return csv.Encode(records)
}

func caption(tableID string, judged []judgement) string {
	counts := map[string]int{}
	for _, j := range judged {
		counts[j.verdict]++
	}
	return fmt.Sprintf("Table %s against its %d published cells: %d agree, %d are close, %d differ, %d are not comparable.",
		tableID, len(judged), counts[agrees], counts[near], counts[differs], counts[notComparable])
}
