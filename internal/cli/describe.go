package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/ingest/tickfile"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func (p *program) describeCommand() *cobra.Command {
	var settings []string
	var csv bool
	command := &cobra.Command{
		Use:   "describe FILE...",
		Short: "Show how tick files are read: layout, zone, and a line per symbol and day",
		Long: `Describe reads files, folders or globs as the stage read.ticks does, and sums them up before any cleaning.
"tickpaper stages read.ticks" lists what --set can change; the same settings can stand in a dataset.yaml beside the files.`,
		Example: `  tickpaper describe trades.csv.gz quotes.csv.gz
  tickpaper describe data/ --set zone=Europe/London --csv
  tickpaper describe export.txt --set 'columns={time: 1, price: 2}'`,
		Args: arguments(1, -1),
		RunE: func(command *cobra.Command, paths []string) error {
			given, err := readSettings(settings)
			if err != nil {
				return err
			}
			if _, err := tickfile.Files(paths, given); err != nil {
				return err
			}
			return failed(p.describe(command.Context(), paths, given, csv))
		},
	}
	command.Flags().StringArrayVar(&settings, "set", nil, "a parameter of read.ticks, as `name=value`; may be repeated")
	command.Flags().BoolVar(&csv, "csv", false, "print symbol,date,trades,first,last,open,close,volume")
	return command
}

func readSettings(settings []string) (tickfile.Settings, error) {
	value := &spec.Value{Shape: spec.Mapping}
	for _, setting := range settings {
		entry, err := spec.ParseSetting(setting, func(name string) bool { return name == "symbols" || name == "wide" })
		if err != nil {
			return tickfile.Settings{}, err
		}
		value = value.With(entry)
	}
	return tickfile.DecodeSettings(value, "read.ticks")
}

func (p *program) describe(ctx context.Context, paths []string, given tickfile.Settings, csv bool) error {
	data, err := tickfile.Read(ctx, paths, given, func() (string, error) { return os.TempDir(), nil })
	if other, ok := errors.AsType[*tickfile.NotTicksError](err); ok && !csv && len(paths) == 1 && other.Path == paths[0] {
		p.describeTable(ctx, other.Path, given.Options)
	}
	if err != nil {
		return err
	}
	defer data.Close()
	days, err := data.Days()
	if err != nil {
		return err
	}
	marks := table.Marks{Simulated: data.Simulated}
	for _, notice := range data.Notices {
		marks.Notices = append(marks.Notices, table.Notice{Text: notice})
	}
	if csv {
		return (&export{csv: true}).write(p.out, p.err, dayTable(days, nil).Marked(marks))
	}
	writeFiles(p.out, data.Files)
	fmt.Fprintln(p.out)
	kinds := slices.DeleteFunc(slices.Clone(tickfile.Kinds), func(kind tickfile.Kind) bool { return !data.Has(kind) })
	return (&export{}).write(p.out, p.err, dayTable(days, kinds).Marked(marks))
}

// describeTable shows the columns of a file that holds no ticks, which helps to map them.
func (p *program) describeTable(ctx context.Context, path string, options cells.Options) {
	sources, err := cells.Sources(path)
	if err != nil {
		return // the refusal that follows says enough
	}
	if info, err := os.Stat(path); err != nil || info.Size() > 16<<20 {
		return
	}
	if loaded, err := cells.Load(ctx, sources[0], options, nil, nil); err == nil {
		fmt.Fprintf(p.out, "As a plain table (read.table), %s has %d rows and begins:\n", escape.Line(path), loaded.Table.Len())
		writeText(p.out, loaded.Table.Slice(0, min(3, loaded.Table.Len())), 0)
	}
}

func writeFiles(out io.Writer, files []tickfile.File) {
	var paths, layouts, zones, kinds []string
	var rows []int64
	for _, f := range files {
		paths, layouts, zones = append(paths, f.Path), append(layouts, f.Layout), append(zones, f.Zone)
		kinds, rows = append(kinds, f.Kind.String()), append(rows, int64(f.Rows))
	}
	writeText(out, table.Of(table.StringColumn("file", paths), table.StringColumn("layout", layouts),
		table.StringColumn("zone", zones), table.IntColumn("rows", rows), table.StringColumn("of", kinds)), 0)
}

// dayTable has a count for each of the kinds. With none, one column counts the rows that the line sums up.
func dayTable(days []tickfile.Day, kinds []tickfile.Kind) *table.Table {
	columns := []*table.Column{
		table.StringColumn("symbol", each(days, func(d tickfile.Day) string { return d.Symbol })),
		table.DateColumn("date", each(days, func(d tickfile.Day) int64 { return d.Date })),
	}
	for _, kind := range kinds {
		columns = append(columns, table.IntColumn(kind.String(), each(days, func(d tickfile.Day) int64 { return d.Rows[kind] })))
	}
	if kinds == nil {
		columns = append(columns, table.IntColumn("trades", each(days, func(d tickfile.Day) int64 { return d.Rows[d.Kind] })))
	}
	number := func(name string, value func(tickfile.Day) float64) *table.Column {
		return table.FloatColumn(name, each(days, value))
	}
	return table.Of(append(columns,
		table.StringColumn("first", each(days, func(d tickfile.Day) string { return clockText(d.First) })),
		table.StringColumn("last", each(days, func(d tickfile.Day) string { return clockText(d.Last) })),
		number("open", func(d tickfile.Day) float64 { return d.Open }),
		number("close", func(d tickfile.Day) float64 { return d.Close }),
		number("volume", func(d tickfile.Day) float64 { return math.Round(d.Volume*1e8) / 1e8 }),
	)...)
}

func clockText(clock market.Clock) string {
	return time.Unix(0, int64(clock)).UTC().Format("15:04:05.999999999")
}

func each[T string | int64 | float64](days []tickfile.Day, value func(tickfile.Day) T) []T {
	values := make([]T, len(days))
	for i, day := range days {
		values[i] = value(day)
	}
	return values
}
