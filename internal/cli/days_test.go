package cli_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	_ "github.com/tickpaper/tickpaper/internal/testkit/probe"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
	_ "github.com/tickpaper/tickpaper/stages"
)

// byDay are nodes that must be done in several steps, and others are those that may need the whole sample.
const (
	byDay = `
  rv: {stage: estimate.realized, in: cleaned, with: {estimators: [rv, bipower], schemes: [calendar, tick], subsample: [false, true], minutes: [1, 5]}}
  kernel: {stage: estimate.kernel, in: cleaned, with: {price: mid}}
  returns: {stage: sample.grid, in: cleaned, with: {scheme: tick}}
  minutes: {stage: sample.intervals, in: cleaned, with: {every: 10s}}
  volumes: {stage: sample.durations, in: cleaned, with: {event: volume, count: 40}}
  moves: {stage: sample.durations, in: cleaned, with: {event: price, threshold: 0.03, scale: level}}
  spreads: {stage: estimate.liquidity, in: cleaned, with: {per_trade: true}}
  firsts: {stage: probe.first_trade, in: cleaned}
  large: {stage: filter, in: cleaned, with: {where: ["size > 8"]}}
  changes: {stage: derive, in: cleaned, with: {group: [symbol, date], columns: ["r = diff(log(price))", "z = log(r)"], where: ["r != 0"]}}
  totals: {stage: summarise, in: cleaned, by: [symbol], with: {group: [date], columns: ["v = sum(size)", "m = mean(price)"]}}
`
	others = `
  pairs: {stage: estimate.covariance, in: cleaned, with: {estimators: [cov, hayashi_yoshida, kernel, two_scale]}}
  quoted-pairs: {stage: estimate.covariance, in: cleaned, with: {price: mid, pairwise: true}}
  business: {stage: estimate.realized, in: cleaned, with: {schemes: [business]}}
  overall: {stage: sample.durations, in: cleaned, with: {event: volume, count: 40, search: overall}}
  overnight: {stage: derive, in: cleaned, with: {columns: ["r = diff(log(price))"]}}
  pooled: {stage: summarise, in: cleaned, with: {group: [date], columns: ["n = count()"]}}
  regrouped: {stage: derive, in: cleaned, with: {group: [date], columns: ["date = 1", "n = row_number()"]}}
  renamed: {stage: rename, in: cleaned, with: {columns: ["ticker = symbol"]}}
  narrow: {stage: select, in: cleaned, with: {columns: [time, price], where: ["bid > 0"]}}
  nothing: {stage: filter, in: cleaned, with: {where: ["price < 0"]}}
  largest: {stage: top, in: cleaned, with: {of: [size], n: 2, group: [date, symbol]}}
  sides: {stage: summarise, in: cleaned, by: [symbol, exchange], with: {group: [date], columns: ["n = count()"]}}
  floors: {stage: filter, in: cleaned, matrix: {floor: [1.5, 1e9]}, with: {where: ["size > ${floor}"]}}
  floored: {stage: estimate.realized, in: {trades: floors, sessions: cleaned}}
`
)

var (
	newYork  = [][2]float64{{9.25, 16.25}}
	shanghai = [][2]float64{{-3, 1}, {9, 11.5}, {13.5, 15}}
)

var markets = []struct {
	name string
	tickstest.Market
	clean string
	// nodes are run on the cleaned ticks.
	nodes bool
}{
	{"stock", tickstest.Market{Zone: "America/New_York", Symbols: []string{"A"}, Stretches: newYork}, "{}", true},
	{"two stocks", tickstest.Market{Zone: "America/New_York", Symbols: []string{"A", "B"}, Stretches: newYork, Attached: true}, "{rules: basic}", true},
	{"night", tickstest.Market{Zone: "Asia/Shanghai", Symbols: []string{"A"}, Stretches: shanghai, Signs: true}, "{merge_within: 1s}", true},
	{"package", tickstest.Market{Zone: "America/New_York", Symbols: []string{"A"}, Stretches: newYork, Venues: true}, "{rules: highfrequency, exchange: busiest, sign: tick}", false},
	{"monthly", tickstest.Market{Zone: "America/New_York", Symbols: []string{"A"}, Stretches: newYork, Venues: true, Seconds: true}, "{rules: holden-jacobsen-monthly}", false},
	{"no quote left", tickstest.Market{Zone: "Europe/London", Symbols: []string{"A"}, Stretches: newYork, Venues: true}, "{also: [wide_spread], max_spread: 0.001}", false},
}

// TestDaysGiveTheWholeSamplesResult holds a run in steps to one in which each stage gets whole tables:
// the same rows in the same order, the same notices and the same skips, however the days are cut into files.
func TestDaysGiveTheWholeSamplesResult(t *testing.T) {
	seeds := 1
	if os.Getenv("TICKPAPER_LONG") != "" {
		seeds = 3 * len(tickstest.Cuts)
	}
	for i, m := range markets {
		for seed := range seeds {
			cut := tickstest.Cuts[(i+seed)%len(tickstest.Cuts)]
			t.Run(fmt.Sprint(m.name, " ", cut, " ", seed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(uint64(i), uint64(seed)))
				m.Days = 6
				trades, quotes := m.Simulate(random)
				files := trades.Files("trades", cut, random)
				maps.Copy(files, quotes.Files("quotes", cut, random))
				nodes := fmt.Sprintf("\n  ticks: {stage: read.ticks, with: {path: data, zone: %s}}\n  cleaned: {stage: clean, in: ticks, with: %s}", m.Zone, m.clean)
				divided := nodes
				if m.nodes {
					divided += byDay
					nodes += byDay + others
				}
				if i == 0 {
					nodes += everyDailyStage()
				}
				for _, n := range compareWithWhole(t, files, nodes).Nodes {
					if strings.Contains(divided, "\n  "+n.Name+":") && n.Name != "ticks" && len(n.Tasks[0].Record.Steps) < 2 {
						t.Errorf("%s was not done in steps", n.Name)
					}
				}
			})
		}
	}
}

// TestUnstoredDaysGiveTheWholeSamplesResult covers rehearsals, which must leave no trace in a result.
func TestUnstoredDaysGiveTheWholeSamplesResult(t *testing.T) {
	for i, m := range markets[:effortOf(1, len(markets))] {
		for _, cut := range tickstest.Cuts[:effortOf(2, len(tickstest.Cuts))] {
			t.Run(fmt.Sprint(m.name, " ", cut), func(t *testing.T) {
				random := rand.New(rand.NewPCG(uint64(i), 7))
				m.Days = 4
				trades, quotes := m.Simulate(random)
				files := trades.Files("trades", cut, random)
				maps.Copy(files, quotes.Files("quotes", cut, random))
				const nodes = `
  ticks: {stage: read.ticks, store: false, with: {path: data, zone: %s}}
  cleaned: {stage: clean, store: false, in: ticks, with: %s}
  rv: {stage: estimate.realized, in: cleaned}
  business: {stage: estimate.realized, in: cleaned, with: {schemes: [business]}}
  totals: {stage: summarise, in: cleaned, by: [symbol], with: {group: [date], columns: ["v = sum(size)"]}}`
				compareWithWhole(t, files, fmt.Sprintf(nodes, m.Zone, m.clean))
			})
		}
	}
}

func effortOf(quick, long int) int {
	if os.Getenv("TICKPAPER_LONG") != "" {
		return long
	}
	return quick
}

// everyDailyStage makes a node of each stage that follows a price and can be done in steps, with its defaults.
func everyDailyStage() string {
	nodes := ""
	for _, name := range stage.Names() {
		s := stage.Lookup(name)
		bound, err := s.Bind(s.Defaults())
		readsTicks := len(s.Inputs) > 0 && s.Inputs[0].Name == ticktable.Ports[0].Name
		if err == nil && bound.Split != nil && readsTicks {
			nodes += fmt.Sprintf("  %s-default: {stage: %s, in: cleaned}\n", strings.ReplaceAll(name, ".", "-"), name)
		}
	}
	return nodes
}

// TestFilesApartGiveTheWholeFoldersResult covers what one file can tell about another.
func TestFilesApartGiveTheWholeFoldersResult(t *testing.T) {
	file := func(header, row string) string {
		var text strings.Builder
		text.WriteString(header + "\n")
		for i := range 9000 {
			clock := fmt.Sprintf("%02d:%02d:%02d", 10+i/3600, i/60%60, i%60)
			text.WriteString(strings.ReplaceAll(row, "CLOCK", clock) + "\n")
		}
		return text.String()
	}
	const header = "symbol,date,time,price"
	first := file(header, "A,2024-03-04,CLOCK,10.5")
	cases := map[string]map[string]string{
		"date order":      {"1.csv": file(header, "A,04/03/2024,CLOCK,10.5"), "2.csv": file(header, "A,13/03/2024,CLOCK,10.5")},
		"no date order":   {"1.csv": file(header, "A,04/03/2024,CLOCK,10.5"), "2.csv": file(header, "A,05/03/2024,CLOCK,10.5")},
		"another column":  {"1.csv": first, "2.csv": file(header+",size", "A,2024-03-05,CLOCK,10.5,3")},
		"a copy":          {"1.csv": first, "2.csv": first},
		"two spellings":   {"1.csv": first, "2.csv": file(header, "a,2024-03-05,CLOCK,10.5")},
		"a bad row":       {"1.csv": first, "2.csv": file(header, "A,2024-03-05,CLOCK,10.5") + "A,2024-03-05,15:00:00,x\n"},
		"skipped rows":    {"1.csv": first + "A,x,y,z\n", "2.csv": file(header, "A,2024-03-05,CLOCK,10.5") + "A,x,y,z\n", "dataset.yaml": "{skip_bad_rows: true, symbols: [A, Z]}"},
		"a later zone":    {"1.csv": first, "2.csv": file(header, "A,2024-03-05,CLOCK,10.5"), "dataset.yaml": "[{files: 1.csv}, {files: 2.csv, zone: Asia/Tokyo}]"},
		"partly real":     {"1.csv": first, "2.csv": file(header, "A,2024-03-05,CLOCK,10.5"), "dataset.yaml": "[{files: 1.csv}, {files: 2.csv, simulated: true}]"},
		"an unknown name": {"1.csv": first, "2.csv": file(header, "A,2024-03-05,CLOCK,10.5"), "dataset.yaml": "{columns: {size: lots}}"},
		"bars":            {"1.csv": first, "2.csv": file("symbol,date,time,open,high,low,close", "A,2024-03-05,CLOCK,2,3,1,2"), "dataset.yaml": "{bar_stamp: start}"},
	}
	for name, files := range cases {
		t.Run(name, func(t *testing.T) {
			o := compareWithWhole(t, files, "\n  ticks: {stage: read.ticks, with: {path: data}}\n  cleaned: {stage: clean, in: ticks}")
			if o.Tally()[run.Failed] == 0 && o.Nodes[0].Steps()[run.Computed] < 2 {
				t.Error("the files were not read apart")
			}
		})
	}
}

type quiet struct{}

func (quiet) Begin(string, int) func(int) { return func(int) {} }
func (quiet) End(string, *run.Node)       {}
func (quiet) Say(string)                  {}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compareWithWhole(t *testing.T, files map[string]string, nodes string) *run.Outcome {
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, "data"), 0o777))
	for name, content := range files {
		must(t, os.WriteFile(filepath.Join(dir, "data", name), []byte(content), 0o666))
	}
	must(t, os.WriteFile(filepath.Join(dir, "e.yaml"), []byte("nodes:"+nodes), 0o666))
	e, err := spec.Load(filepath.Join(dir, "e.yaml"), spec.DefaultProfile)
	must(t, err)
	p, err := plan.Build(e)
	must(t, err)
	c, err := cache.Open(t.Context(), filepath.Join(dir, "cache"), func() {})
	must(t, err)
	defer func() { must(t, c.Close()) }()
	runner := run.New(run.Options{Cache: c, Sources: code.NewSources(nil), Jobs: 2, Memory: 1 << 30, Observer: quiet{}})
	outcome := runner.Run(t.Context(), p, p.Everything())

	var sources []plan.Source
	for _, n := range p.Nodes {
		sources = append(sources, n.All()...)
	}
	memory := task.Memory{Services: task.Services{TempDir: c.TempDir}, Nodes: p.Nodes}
	wholes, err := memory.Run(t.Context(), task.Stream{}, sources...)
	must(t, err)
	for i, source := range sources {
		got, want := outcome.Output(source), wholes[i]
		rows, err := runner.Load(t.Context(), got.Parts)
		must(t, err)
		if difference := differ(rows, task.Join(want.Parts)); difference != "" {
			t.Errorf("%v: %s", source, difference)
		}
		if !slices.EqualFunc(got.Gaps, want.Gaps, sameGap) || fmt.Sprint(got.Axes) != fmt.Sprint(want.Axes) {
			t.Errorf("%v has the gaps %v and axes %v, want %v and %v", source, got.Gaps, got.Axes, want.Gaps, want.Axes)
		}
		for _, failed := range outcome.Node(source.Node).Tasks {
			if failed.State == run.Failed && !strings.HasSuffix(want.Worst().Reason, failed.Reason) {
				t.Errorf("%v fails with %q, want %q", source, failed.Reason, want.Worst().Reason)
			}
			if failed.State == run.Failed && strings.Contains(nodes, "zone") { // the simulated markets have no fault
				t.Errorf("%v: %s", source, failed.Reason)
			}
		}
	}
	return outcome
}

func sameGap(a, b task.Gap) bool {
	return a.Kind == b.Kind && slices.Equal(a.Labels, b.Labels) && (a.Kind == task.Failed || a.Reason == b.Reason)
}

// marksOf words a table's marks. A notice about several symbols may stand anywhere among each one's own.
func marksOf(t *table.Table) string {
	var notices []string
	for _, notice := range t.Marks().Notices {
		notices = append(notices, notice.String())
	}
	if ticktable.OneSymbol(t) != nil {
		slices.Sort(notices)
	}
	return fmt.Sprint(t.Marks().Simulated, notices)
}

// differ words the first difference between two tables, either of which may be nil.
func differ(got, want *table.Table) string {
	switch {
	case got == nil && want == nil:
		return ""
	case got == nil || want == nil:
		return "only one run made it"
	case !slices.Equal(got.Names(), want.Names()) || got.Len() != want.Len():
		return fmt.Sprintf("%d rows of %v, want %d of %v", got.Len(), got.Names(), want.Len(), want.Names())
	case marksOf(got) != marksOf(want):
		return fmt.Sprintf("the marks are\n%q\nwant\n%q", got.Marks().Notices, want.Marks().Notices)
	}
	for _, column := range got.Columns() {
		other := want.Find(column.Name())
		if column.Kind() != other.Kind() || column.Zone() != other.Zone() {
			return "the kind of " + column.Name() + " differs"
		}
		both := table.Concat(table.Of(column), table.Of(other)).Columns()[0]
		for row := range got.Len() {
			if both.Compare(row, got.Len()+row) != 0 {
				return fmt.Sprintf("%s in row %d is %s, want %s", column.Name(), row, column.Text(row), other.Text(row))
			}
		}
	}
	return ""
}
