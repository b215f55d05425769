package tickfile

import (
	"maps"
	"path"
	"reflect"
	"regexp"
	"slices"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Settings say what the files do not. They are given in a node, or in a
// dataset.yaml beside the files; the node's win.
type Settings struct {
	// Files is a pattern, such as "*.csv.gz", for the names of the files to read from a folder.
	Files string `yaml:"files"`
	// Layout names the vendor's layout, for files that were renamed. It is detected unless given.
	Layout string `yaml:"layout"`
	// Columns maps our fields (time, date, symbol, price, size, bid, ask, ...) to
	// the file's columns, by name or by number from 1. "none" leaves a field out.
	Columns map[string]string `yaml:"columns"`
	// Wide lists columns that each hold the prices of one symbol, named as the column.
	Wide []string `yaml:"wide"`
	// Keep reads only the rows that have one of the listed values in each named column.
	Keep map[string][]string `yaml:"keep"`
	// Symbol is the symbol of files that have no such column. The default comes from the file's name.
	Symbol string `yaml:"symbol"`
	// Symbols limits the reading to these symbols.
	Symbols []string `yaml:"symbols"`
	// Date is the day of files that have no dates. The default comes from the file's name.
	Date *market.Date `yaml:"date"`
	// NamePattern is a regular expression that finds (?P<symbol>...) and (?P<date>...) in a file's name.
	NamePattern string `yaml:"name_pattern"`
	// Zone is the IANA zone of the market, in which days and trading hours are
	// counted. If nothing tells it, America/New_York is assumed, with a notice.
	Zone string `yaml:"zone"`
	// ClockZone is the zone in which stamps without an offset are written, if that is not the market's.
	ClockZone string `yaml:"clock_zone"`
	// TimeFormat tells what a time that is a bare number counts: a unit after
	// midnight, a unit since 1970, digits of the clock, or a spreadsheet's days.
	// It is needed only where the numbers' size does not tell.
	TimeFormat string `yaml:"time_format" enum:"s,ms,us,ns,unix_s,unix_ms,unix_us,unix_ns,hhmmss,hhmmss_ns,yyyymmddhhmmss,yymmdd_s,serial"`
	// PriceScale divides the file's prices, as 10000 does for hundredths of a cent.
	PriceScale *float64 `yaml:"price_scale" above:"0" max:"1e18"`
	// BarStamp says which end of a bar its time marks. Unless the layout or this
	// tells, it is judged from the data, with a notice.
	BarStamp string `yaml:"bar_stamp" enum:"start,end"`
	// BarLength is the length of a bar, such as 1m. The default is the step between stamps.
	BarLength market.Span `yaml:"bar_length"`
	// Simulated labels the data, and every result made from them, as simulated.
	Simulated bool `yaml:"simulated"`

	cells.Options `yaml:",inline"`
}

// Check refuses settings that no file could satisfy.
func (s Settings) Check() error {
	if _, err := market.LoadZone(s.Zone); err != nil {
		return stage.BadParam("zone", "%v", err)
	}
	if _, err := market.LoadZone(s.ClockZone); err != nil {
		return stage.BadParam("clock_zone", "%v", err)
	}
	if _, err := path.Match(s.Files, ""); err != nil {
		return stage.BadParam("files", "%v", err)
	}
	if names := layoutNames(); s.Layout != "" && !slices.Contains(names, s.Layout) {
		return stage.BadParam("layout", "no layout %q; %s", s.Layout, suggest.Hint(s.Layout, names))
	}
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		if names := fieldNames(); !slices.Contains(names, name) {
			return stage.BadParam("columns", "no field %q (fields go on the left, the file's columns on the right); %s", name, suggest.Hint(name, names))
		}
	}
	pattern, err := regexp.Compile(s.NamePattern)
	if err != nil {
		return stage.BadParam("name_pattern", "%v", err)
	}
	if s.NamePattern != "" && pattern.SubexpIndex("symbol") < 0 && pattern.SubexpIndex("date") < 0 {
		return stage.BadParam("name_pattern", "it needs a group (?P<symbol>...) or (?P<date>...)")
	}
	return nil
}

// over returns s, with base's settings where s has none.
func (s Settings) over(base Settings) Settings {
	columns := map[string]string{}
	maps.Copy(columns, base.Columns)
	maps.Copy(columns, s.Columns)
	fillZeros(reflect.ValueOf(&s).Elem(), reflect.ValueOf(base))
	s.Columns = columns
	return s
}

func fillZeros(into, from reflect.Value) {
	for i := range into.NumField() {
		switch setting := into.Field(i); {
		case setting.Kind() == reflect.Struct:
			fillZeros(setting, from.Field(i))
		case setting.IsZero():
			setting.Set(from.Field(i))
		}
	}
}
