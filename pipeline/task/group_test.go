package task

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// rows makes an output of one part from "symbol,k A,1 B,2". The columns k and j are matrix axes.
func rows(text string) Output {
	lines := strings.Fields(text)
	var output Output
	var columns []*table.Column
	for i, name := range strings.Split(lines[0], ",") {
		var texts []string
		var numbers []int64
		for _, line := range lines[1:] {
			texts = append(texts, strings.Split(line, ",")[i])
			number, _ := strconv.ParseInt(texts[len(texts)-1], 10, 64)
			numbers = append(numbers, number)
		}
		if name == "k" || name == "j" {
			output.Axes.Columns = append(output.Axes.Columns, name)
			columns = append(columns, table.IntColumn(name, numbers))
		} else {
			columns = append(columns, table.StringColumn(name, texts))
		}
	}
	output.Parts = []Part{Hold(table.Of(columns...), nil)}
	return output
}

func gap(kind GapKind, labels ...string) Output {
	g := Gap{Kind: kind}
	for _, label := range labels {
		name, value, _ := strings.Cut(label, "=")
		g.Labels = append(g.Labels, table.Label{Name: name, Value: value})
	}
	return Output{Gaps: []Gap{g}}
}

// seriesNode has the default grouping by symbol, and a port for each flag of being optional.
func seriesNode(optional ...bool) *plan.Node {
	by := []string{"symbol"}
	n := &plan.Node{Stage: &stage.Stage{Info: stage.Info{By: by}}, By: by, ByDefault: true, Cells: []plan.Cell{{}}}
	for _, flag := range optional {
		n.Inputs = append(n.Inputs, plan.Input{Port: stage.Port{Optional: flag}})
	}
	return n
}

func changed(n *plan.Node, change func(*plan.Node)) *plan.Node {
	change(n)
	return n
}

// describe gives each group's labels, then its gap or the rows on each port.
func describe(groups []Group) string {
	var lines []string
	for _, group := range groups {
		words := []string{group.Labels.String() + ":"}
		if group.Gap.Kind != 0 {
			words = append(words, [...]string{Skipped: "skipped", Pending: "pending", Failed: "failed"}[group.Gap.Kind])
			group.Inputs = nil
		}
		for _, parts := range group.Inputs {
			if len(parts) == 0 {
				words = append(words, "-")
			} else {
				words = append(words, strconv.Itoa(Join(parts).Len()))
			}
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return strings.Join(lines, "; ")
}

func TestGroups(t *testing.T) {
	const required, optional = false, true
	two := rows("symbol B A B")
	variants := rows("symbol,k A,1 A,1 A,2")
	empty := rows("symbol,k")
	empty.Parts[0].Constant = plan.Labels{{Name: "k", Kind: table.Int, Text: "2"}}
	for name, c := range map[string]struct {
		node   *plan.Node
		inputs []Output
		want   string
	}{
		"in order of appearance":     {seriesNode(required), []Output{two}, "symbol=B: 2; symbol=A: 1"},
		"a default column is absent": {seriesNode(required), []Output{rows("x a b")}, ": 2"},
		"no rows":                    {seriesNode(required), []Output{rows("symbol")}, ": skipped"},
		"the first input decides":    {seriesNode(required, required), []Output{two, rows("symbol A C")}, "symbol=B: 2 0; symbol=A: 1 1"},
		"optional inputs all decide": {seriesNode(optional, optional), []Output{two, rows("symbol A C")}, "symbol=B: 2 -; symbol=A: 1 1; symbol=C: - 1"},
		"a port without the column":  {seriesNode(required, required), []Output{two, rows("x a b c")}, "symbol=B: 2 3; symbol=A: 1 3"},

		"a failure blocks its group":    {seriesNode(required), []Output{Stack(two, gap(Failed, "symbol=A"))}, "symbol=B: 2; symbol=A: failed"},
		"a failure with no label":       {seriesNode(required), []Output{Stack(two, gap(Failed))}, "symbol=B: failed; symbol=A: failed; : failed"},
		"a skip beside rows":            {seriesNode(required), []Output{Stack(two, gap(Skipped, "symbol=A"))}, "symbol=B: 2; symbol=A: 1"},
		"a skip in place of rows":       {seriesNode(required), []Output{Stack(two, gap(Skipped, "symbol=C"))}, "symbol=B: 2; symbol=A: 1; symbol=C: skipped"},
		"a skipped optional input":      {seriesNode(required, optional), []Output{two, gap(Skipped)}, "symbol=B: 2 -; symbol=A: 1 -"},
		"a pending optional input":      {seriesNode(required, optional), []Output{two, gap(Pending, "symbol=B")}, "symbol=B: pending; symbol=A: 1 -"},
		"a failure counts above a skip": {seriesNode(optional, optional), []Output{gap(Skipped, "symbol=A"), gap(Failed, "symbol=A")}, "symbol=A: failed"},

		"an axis is inherited":      {seriesNode(required), []Output{variants}, "symbol=A k=1: 2; symbol=A k=2: 1"},
		"and cuts the other ports":  {seriesNode(required, required, required), []Output{variants, rows("k 2 2 1"), two}, "symbol=A k=1: 2 1 1; symbol=A k=2: 1 2 1"},
		"an axis on a later port":   {seriesNode(required, optional), []Output{two, variants}, "symbol=B k=: 2 -; symbol=A k=1: 1 2; symbol=A k=2: 1 1"},
		"the same with no symbol":   {seriesNode(required, required), []Output{rows("x a"), rows("k 1 2")}, "k=1: 1 1; k=2: 1 1"},
		"two axes on two ports":     {seriesNode(optional, optional), []Output{rows("k 1 2"), rows("j 3 4")}, "k=1 j=3: 1 1; k=1 j=4: 1 1; k=2 j=3: 1 1; k=2 j=4: 1 1"},
		"a later port's cell fails": {seriesNode(required, optional), []Output{rows("x a"), Stack(rows("k 1"), gap(Failed, "k=2"))}, "k=1: 1 1; k=2: failed"},
		"a cell has no rows":        {seriesNode(required), []Output{Stack(rows("symbol,k A,1"), empty)}, "symbol=A k=1: 1; k=2: skipped"},
		"stacked with no axis":      {seriesNode(required), []Output{Stack(rows("symbol,k A,1"), rows("symbol A A"))}, "symbol=A k=1: 1; symbol=A k=: 2"},
		"one value for each symbol": {seriesNode(required), []Output{rows("symbol,k A,1 B,2")}, "symbol=A: 1; symbol=B: 1"},

		"declared with one value": {changed(seriesNode(required), func(n *plan.Node) { n.SingleValued = []string{"k"} }), []Output{rows("symbol,k A,1")}, "symbol=A k=1: 1"},
		"the spec's own by":       {changed(seriesNode(required), func(n *plan.Node) { n.ByDefault = false }), []Output{variants}, "symbol=A: 3"},
		"a stage of all rows":     {changed(seriesNode(required), func(n *plan.Node) { n.By, n.Stage.By = nil, nil }), []Output{variants}, ": 3"},
	} {
		groups, err := Groups(c.node, c.inputs, splitInMemory)
		if got := describe(groups); err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
		}
	}
}

func TestAMissingLabelKeepsItsColumnsKind(t *testing.T) {
	groups, err := Groups(seriesNode(false), []Output{Stack(rows("x a"), rows("k 1"))}, splitInMemory)
	if err != nil || groups[0].Labels[0] != (plan.Label{Name: "k", Kind: table.Int}) {
		t.Errorf("got %+v, %v", groups, err)
	}
}

func TestAWrongColumnInByIsRefused(t *testing.T) {
	n := changed(seriesNode(false), func(n *plan.Node) { n.ByDefault = false })
	if _, err := Groups(n, []Output{rows("simbol A")}, splitInMemory); err == nil || !strings.Contains(err.Error(), `no column "symbol"`) {
		t.Errorf("got %v", err)
	}
}

func TestEachRowGoesToItsGroupInOrderHoweverThePartsAreCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		want := map[string][]string{}
		var input Output
		part := "symbol,k,id"
		for i := range 2 + random.IntN(20) {
			symbol, k := "A", i
			if i > 1 {
				symbol, k = string(rune('A'+random.IntN(3))), random.IntN(2)
			}
			labels := fmt.Sprintf("symbol=%s k=%d", symbol, k)
			want[labels] = append(want[labels], strconv.Itoa(i))
			part += fmt.Sprintf(" %s,%d,%d", symbol, k, i)
			if random.IntN(4) == 0 {
				input, part = Stack(input, rows(part)), "symbol,k,id"
			}
		}
		groups, err := Groups(seriesNode(false), []Output{Stack(input, rows(part))}, splitInMemory)
		if err != nil || len(groups) != len(want) {
			t.Fatalf("got %s, %v; want %v", describe(groups), err, want)
		}
		for _, group := range groups {
			got := Join(group.Inputs[0]).Find("id").Strings()
			if !slices.Equal(got, want[group.Labels.String()]) {
				t.Fatalf("%s has the rows %v; want %v", group.Labels, got, want)
			}
		}
	}
}

// BenchmarkSplitWithNotices should take ten times as long for ten times the groups.
func BenchmarkSplitWithNotices(b *testing.B) {
	for _, n := range []int{800, 8000} {
		ids := make([]int64, n)
		var marks table.Marks
		for i := range ids {
			ids[i] = int64(i)
			marks.Notices = append(marks.Notices, table.Notice{Labels: table.Labels{{Name: "g", Value: strconv.Itoa(i)}}, Text: "no convergence"})
		}
		in := table.Of(table.IntColumn("g", ids)).Marked(marks)
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			for b.Loop() {
				Split(in, []string{"g"})
				follow([]*table.Table{in}, in.Slice(0, n/2))
			}
		})
	}
}
