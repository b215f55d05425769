package cli

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// toy is a random DAG of probes, with a model of what each task computes.
type toy struct {
	random *rand.Rand
	nodes  []toyNode
	rows   []toyRow
	names  int
	mixed  bool // whether some nodes are not stored
}

type toyNode struct {
	name     string
	in       []int // earlier nodes; -1 is the file's rows
	add, mod int
	bySymbol bool
	unstored bool
}

type toyRow struct {
	symbol string
	x      int
}

func (y *toy) name() string { y.names++; return fmt.Sprint("n", y.names) }

func (y *toy) grow() {
	n := toyNode{name: y.name(), add: y.random.IntN(4), mod: 2 + y.random.IntN(3), bySymbol: y.random.IntN(2) == 0}
	n.unstored = y.mixed && y.random.IntN(2) == 0
	n.in = []int{y.random.IntN(len(y.nodes)+1) - 1}
	y.nodes = append(y.nodes, n)
}

func (y *toy) row() toyRow { return toyRow{string(rune('A' + y.random.IntN(3))), y.random.IntN(5)} }

func (y *toy) edit() {
	n := &y.nodes[y.random.IntN(len(y.nodes))]
	switch y.random.IntN(9) {
	case 0:
		n.add = y.random.IntN(6)
	case 1:
		n.name = y.name()
	case 2:
		n.bySymbol = !n.bySymbol
	case 3:
		y.rows[y.random.IntN(len(y.rows))] = y.row()
	case 4:
		y.rows = append(y.rows, y.row())
	case 5:
		y.grow()
	case 6:
		y.nodes = y.nodes[:max(1, len(y.nodes)-1)]
	case 7:
		if last := len(y.nodes) - 1; len(y.nodes[last].in) == 1 {
			y.nodes[last].in = append(y.nodes[last].in, y.random.IntN(last+1)-1)
		}
	case 8:
		n.unstored = y.mixed && !n.unstored
	}
}

func csvOf(rows []toyRow) string {
	text := "symbol,x\n"
	for _, row := range rows {
		text += fmt.Sprintf("%s,%d\n", row.symbol, row.x)
	}
	return text
}

func (y *toy) spec() string {
	lines := []string{"rows: {stage: read.table, with: {path: rows.csv}}"}
	for _, n := range y.nodes {
		var in []string
		for _, i := range n.in {
			if in = append(in, "rows"); i >= 0 {
				in[len(in)-1] = y.nodes[i].name
			}
		}
		lines = append(lines, fmt.Sprintf("%s: {stage: probe, in: [%s], by: [%s], store: %t, with: {add: %d, mod: %d}}",
			n.name, strings.Join(in, ", "), map[bool]string{true: "symbol"}[n.bySymbol], !n.unstored, n.add, n.mod),
			fmt.Sprintf("table-%s: {stage: probe.publish, in: %[1]s}", n.name))
	}
	y.random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	return "nodes:\n  " + strings.Join(lines, "\n  ")
}

// evaluate returns a text for each task, equal for tasks that do the same, and each node's table.
func (y *toy) evaluate() (tasks []string, tables map[string]string) {
	tasks, tables = []string{csvOf(y.rows)}, map[string]string{}
	outputs := [][][]toyRow{{y.rows}} // node, part, row
	for _, n := range y.nodes {
		var order []string
		groups := map[string][][]toyRow{}
		for _, i := range n.in {
			for _, part := range outputs[i+1] {
				met := map[string]bool{}
				for _, row := range part {
					group := map[bool]string{true: row.symbol}[n.bySymbol]
					if groups[group] == nil {
						order = append(order, group)
					}
					if !met[group] {
						met[group], groups[group] = true, append(groups[group], nil)
					}
					last := &groups[group][len(groups[group])-1]
					*last = append(*last, row)
				}
			}
		}
		var parts [][]toyRow
		for _, group := range order {
			rows := slices.Concat(groups[group]...)
			for i := range rows {
				rows[i].x = (rows[i].x + n.add) % n.mod
			}
			tasks, parts = append(tasks, fmt.Sprint(n.add, n.mod, "/", group, groups[group])), append(parts, rows)
		}
		tasks, outputs = append(tasks, fmt.Sprint(n.name, parts)), append(outputs, parts)
		tables["table-"+n.name+".csv"] = csvOf(slices.Concat(parts...))
	}
	return tasks, tables
}

// TestRandomEdits holds the runner to an independent model: after any edit it gives
// the model's tables and a cold run's bytes, and computes just the tasks never seen. Where nodes
// are not stored, a task may be computed again in order to store it, so those go uncounted.
func TestRandomEdits(t *testing.T) {
	for seed := range uint64(effort(6, 300)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			y := &toy{random: rand.New(rand.NewPCG(seed, 1)), mixed: seed%3 == 2}
			for range 4 {
				y.grow()
				y.rows = append(y.rows, y.row())
			}
			p, seen := newProject(t, ""), map[string]bool{}
			for step := range 10 {
				p.write("e.yaml", y.spec())
				p.write("rows.csv", csvOf(y.rows))
				tasks, tables := y.evaluate()
				fresh := 0
				for _, task := range tasks {
					if !seen[task] {
						seen[task], fresh = true, fresh+1
					}
				}
				if y.mixed {
					p.runUnstored(y.random)
				} else {
					p.runAfterDamage(y.random, fresh)
				}
				for name, want := range tables {
					if got := p.read("results/quick/e/" + name); got != want {
						t.Fatalf("step %d: %s is\n%s\nwant\n%s", step, name, got, want)
					}
				}
				p.call(0, fmt.Sprintf("run e.yaml --cache cache%d --results cold%[1]d", step))
				p.same("results/quick", fmt.Sprint("cold", step))
				y.edit()
			}
		})
	}
}

// runAfterDamage may first damage a table or delete a result. A table costs at most one more task.
func (p *project) runAfterDamage(random *rand.Rand, fresh int) {
	objects, _ := filepath.Glob(".tickpaper/objects/*/*")
	written, _ := filepath.Glob("results/quick/e/*")
	switch kind := random.IntN(4); {
	case kind == 0 && len(objects) > 0:
		path := objects[random.IntN(len(objects))]
		whole := p.read(path)
		p.flipABit(path)
		text := p.call(0, "run e.yaml")
		if !strings.Contains(text, "is damaged") || !strings.Contains(text, fmt.Sprintf("done: %d computed", fresh+1)) {
			p.contains(text, fmt.Sprintf("done: %d computed", fresh))
		}
		p.write(path, whole)
	case kind == 1 && len(written) > 0:
		p.must(os.Remove(written[random.IntN(len(written))]))
		fallthrough
	default:
		p.run(fresh)
	}
}

// runUnstored may first damage a table, and may leave no memory to hold one in.
func (p *project) runUnstored(random *rand.Rand) {
	objects, _ := filepath.Glob(".tickpaper/objects/*/*")
	if random.IntN(3) == 0 && len(objects) > 0 {
		p.must(os.Truncate(objects[random.IntN(len(objects))], 100))
	}
	memory := []string{"1", "1GB"}[random.IntN(2)]
	p.call(0, "run e.yaml --memory "+memory)
	p.run(0)
}

// effort is quick, or long under TICKPAPER_LONG, which make soak sets.
func effort(quick, long int) int {
	if os.Getenv("TICKPAPER_LONG") != "" {
		return long
	}
	return quick
}
