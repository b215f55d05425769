package verbs

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// parse reads "a,b;1,x;2,y": a header and two rows.
func parse(text string) *table.Table {
	var p valuesParams
	for i, line := range strings.Split(text, ";") {
		if i == 0 {
			p.Columns = strings.Split(line, ",")
		} else {
			p.Rows = append(p.Rows, strings.Split(line, ","))
		}
	}
	t, err := p.table()
	if err != nil {
		panic(err)
	}
	return t
}

func show(t *table.Table) string {
	lines := []string{strings.Join(t.Names(), ",")}
	for i := range t.Len() {
		var cells []string
		for _, c := range t.Columns() {
			cells = append(cells, c.Text(i))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	return strings.Join(lines, ";")
}

const prices = "symbol,k,x;B,1,2.5;A,1,4;B,2,;A,2,1;C,1,4"

func TestVerbs(t *testing.T) {
	for _, c := range []struct{ stage, with, want string }{
		{"filter", `{where: "x > 2"}`, "symbol,k,x;B,1,2.5;A,1,4;C,1,4"},
		{"filter", `{where: "x == min(x)", group: symbol, match: {symbol: [A, B]}}`, "symbol,k,x;B,1,2.5;A,2,1"},
		{"filter", `{match: {x: 2.50}}`, "symbol,k,x;B,1,2.5"},
		{"derive", `{columns: ["d = diff(k)", "x = d + sum(x)"], group: symbol, where: "k == 2"}`, "symbol,k,x,d;B,2,3.5,1;A,2,6,1"},
		{"select", `{columns: ["k = x", "x = k"], where: "symbol == 'A'"}`, "k,x;4,1;1,2"},
		{"select", `{drop: [k, x, absent]}`, "symbol;B;A;B;A;C"},
		{"rename", `{columns: "y = k"}`, strings.Replace(prices, "k", "y", 1)},
		{"sort", `{columns: [-x, -symbol]}`, "symbol,k,x;C,1,4;A,1,4;B,1,2.5;A,2,1;B,2,"},
		{"sort", `{columns: "-k + x"}`, "symbol,k,x;A,2,1;B,1,2.5;A,1,4;C,1,4;B,2,"},
		{"summarise", `{group: k, columns: ["x = mean(x)", "n = count(x)", "y = k * x / n", "z = sum(x - n)"]}`, "k,x,n,y,z;1,3.5,3,1.1666666666666667,1.5;2,1,1,2,0"},
		{"summarise", `{of: [k, x], columns: "top = max(value)", group: symbol, where: "symbol != 'C'"}`, "symbol,variable,top;B,k,2;B,x,2.5;A,k,2;A,x,4"},
		{"summarise", `{where: "k > 5", columns: ["n = count()", "m = mean(x) + n"]}`, "n,m;0,"},
		{"summarise", `{where: "k > 5", group: k, columns: "n = count() + k"}`, "k,n"},
		{"head", `{n: 1, group: k}`, "symbol,k,x;B,1,2.5;B,2,"},
		{"slice", `{from: -4, every: 2}`, "symbol,k,x;A,1,4;A,2,1"},
		{"top", `{of: x, group: k}`, "symbol,k,x;A,1,4;A,2,1"},
		{"top", `{of: -x, n: 2}`, "symbol,k,x;A,2,1;B,1,2.5"},
		{"distinct", `{columns: k}`, "k;1;2"},
		{"pick", `{}`, "symbol,k,x;B,1,2.5;B,2,"},
		{"pick", `{prefer: [C, Z]}`, "symbol,k,x;C,1,4;B,1,2.5;B,2,"},
		{"pick", `{prefer: [Z, B], place: 1}`, "symbol,k,x;A,1,4;A,2,1"},
		{"pick", `{column: k, prefer: 2, group: symbol}`, "symbol,k,x;B,2,;A,2,1;C,1,4"},
		{"require", `{columns: x, that: "count() == 5"}`, prices},
		{"stack", `{}`, prices},
		{"pivot", `{names: k, values: x, prefix: k}`, "symbol,k1,k2;B,2.5,;A,4,1;C,4,"},
		{"pivot", `{names: [symbol, k], values: x, group: []}`, "B_1,A_1,B_2,A_2,C_1;2.5,4,,1,4"},
		{"unpivot", `{columns: [k, "y = -k"], keep: []}`, "name,value;k,1;y,-1;k,1;y,-1;k,2;y,-2;k,2;y,-2;k,1;y,-1"},
	} {
		if got := show(stagetest.Run(t, stagetest.Call{Stage: c.stage, With: c.with, In: parse(prices)}).Out); got != c.want {
			t.Errorf("%s %s:\n got %s\nwant %s", c.stage, c.with, got, c.want)
		}
		if _, err := stagetest.Try(t, stagetest.Call{Stage: c.stage, With: c.with, In: parse(prices).Slice(0, 0)}); err != nil && !isSkip(err) {
			t.Errorf("%s %s on no rows: %v", c.stage, c.with, err)
		}
	}
}

func isSkip(err error) bool {
	_, ok := errors.AsType[*stage.SkipError](err)
	return ok
}

func TestLiteralTables(t *testing.T) {
	for _, c := range []struct{ stage, with, want string }{
		{"values", `{columns: [s, d, x], rows: [[000300, 2020-01-02, 1e-3], [INF, '', 2]]}`, "s,d,x;000300,2020-01-02,0.001;INF,,2"},
		{"sequence", `{from: 0, to: 0.3, step: 0.1}`, "x;0;0.1;0.2;0.3"},
		{"sequence", `{name: p, from: 1, to: -1, n: 3}`, "p;1;0;-1"},
		{"grid", `{columns: [{name: k, to: 2}, {name: m, values: [a, b]}]}`, "k,m;1,a;1,b;2,a;2,b"},
	} {
		if got := show(stagetest.Run(t, stagetest.Call{Stage: c.stage, With: c.with}).Out); got != c.want {
			t.Errorf("%s %s:\n got %s\nwant %s", c.stage, c.with, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ stage, with, want string }{
		{"derive", "columns:\n  - y = x\n  - z = lg(x)", `with.yaml:3:5: columns: in "z = lg(x)" at character 5: unknown function "lg"`},
		{"derive", `{columns: "y = x", group: symbl}`, `did you mean "symbol"?`},
		{"filter", `{where: "x + 1"}`, "not true or false"},
		{"summarise", `{columns: "y = x"}`, "wrap it in an aggregate"},
		{"pivot", `{names: k, values: x, group: []}`, "two rows have k=1"},
		{"rename", `{columns: "x = k"}`, `two columns are named "x"`},
		{"values", `{columns: [a, b], rows: [[1]]}`, "row 1 has 1 values for 2 columns"},
		{"grid", `{columns: [{to: 1e6}, {name: y, to: 1e6}]}`, "the limit is"},
		{"pick", `{place: 4}`, "no symbol is left for place 4"},
		{"require", `{columns: [bid], reason: needs quotes}`, "needs quotes"},
		{"require", `{that: "count() > 9"}`, "needs count() > 9"},
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: c.stage, With: c.with, In: parse(prices)})
		if err == nil || !strings.Contains(err.Error(), c.want) || isSkip(err) != (c.stage == "pick" || c.stage == "require") {
			t.Errorf("%s %s: got %v, want %q", c.stage, c.with, err, c.want)
		}
	}
}

func TestJoin(t *testing.T) {
	left, right := parse("s,t,x;A,1,0.5;B,5,1.5;A,3,2.5"), parse("s,t,x;A,3,7.5;C,1,8.5;A,2,9.5")
	for with, want := range map[string]string{
		`{}`:                       "s,t,x,x_right;A,3,2.5,7.5",
		`{on: s, suffix: "2"}`:     "s,t,x,t2,x2;A,1,0.5,3,7.5;A,1,0.5,2,9.5;A,3,2.5,3,7.5;A,3,2.5,2,9.5",
		`{how: left}`:              "s,t,x,x_right;A,1,0.5,;B,5,1.5,;A,3,2.5,7.5",
		`{how: full}`:              "s,t,x,x_right;A,1,0.5,;B,5,1.5,;A,3,2.5,7.5;C,1,,8.5;A,2,,9.5",
		`{how: semi, on: s}`:       "s,t,x;A,1,0.5;A,3,2.5",
		`{how: anti, on: "t = t"}`: "s,t,x;B,5,1.5",
		`{how: asof, on: [s, t]}`:  "s,t,x,t_right,x_right;A,1,0.5,,;B,5,1.5,,;A,3,2.5,3,7.5",
	} {
		got := stagetest.Run(t, stagetest.Call{Stage: "join", With: with, In: left, Ports: map[string]*table.Table{"right": right}})
		if show(got.Out) != want {
			t.Errorf("%s:\n got %s\nwant %s", with, show(got.Out), want)
		}
	}
}

func TestAsOfMatchesBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() *table.Table {
		text := "g,t,row"
		for i := range 40 {
			text += fmt.Sprintf(";%d,%d,%d", random.IntN(3), random.IntN(15), i)
		}
		return parse(text)
	}
	left, right := draw(), draw()
	for _, sign := range []int64{1, -1} {
		for _, least := range []int64{0, 1} {
			with := fmt.Sprintf("{how: asof, on: [g, t], forward: %t, strict: %t}", sign < 0, least > 0)
			got := stagetest.Run(t, stagetest.Call{Stage: "join", With: with, In: left, Ports: map[string]*table.Table{"right": right}}).Out
			for i := range left.Len() {
				want, best := int64(table.MissingInt), int64(99)
				for j := range right.Len() {
					gap := sign * (left.Find("t").Ints()[i] - right.Find("t").Ints()[j])
					if left.Find("g").Text(i) == right.Find("g").Text(j) && gap >= least && (gap < best || gap == best && sign > 0) {
						want, best = int64(j), gap
					}
				}
				if row := got.Find("row_right").Ints()[i]; row != want {
					t.Fatalf("%s: row %d matched %d, want %d", with, i, row, want)
				}
			}
		}
	}
}

func TestTimesKeepTheirZoneAndNanoseconds(t *testing.T) {
	in := table.Of(table.TimeColumn("time", []int64{1467381600000000001}, "America/New_York"))
	got := stagetest.Run(t, stagetest.Call{Stage: "select", With: `{columns: ["h = hour(time)", "later = time + 1"]}`, In: in}).Out
	if want := "h,later;10,2016-07-01T10:00:01.000000001-04:00"; show(got) != want {
		t.Errorf("got %s, want %s", show(got), want)
	}
}
