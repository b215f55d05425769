package plan_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	_ "github.com/tickpaper/tickpaper/internal/testkit/probe"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

func build(path, text string) (*plan.Plan, error) {
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		return nil, err
	}
	e, err := spec.Load(path, spec.DefaultProfile)
	if err != nil {
		return nil, err
	}
	return plan.Build(e)
}

func doubling(format string, levels int) (text string) {
	for i := range levels {
		text += fmt.Sprintf(format, i+1, i)
	}
	return text
}

func TestWrongSpecsAreRefusedWithTheirPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	const a, loop = "nodes:\n  a: {stage: probe}\n", "nodes:\n  m: {stage: montecarlo, "
	thousand := "[" + doubling("%[1]d, ", 1001) + "]"
	for _, c := range []struct{ text, want string }{
		{"", "e.yaml: the spec has no nodes"},
		{"node: {}", `1:1: unknown key "node" in a spec; did you mean "nodes"?`},
		{"nodes:\n\ta: 1", "indent with spaces"},
		{"nodes: [a]", "1:8: nodes must be a mapping"},
		{"nodes:\n  a: {stage: prob}", `2:14: unknown stage "prob"; did you mean "probe"?`},
		{"nodes:\n  a: {}", `2:3: node a needs the key "stage"`},
		{"nodes:\n  a: {stage: probe, wit: {}}", `2:21: unknown key "wit" in node a; did you mean "with"?`},
		{"nodes:\n  a: {stage: probe, with: {ad: 1}}", `2:28: unknown key "ad" in probe; did you mean "add"?`},
		{"nodes:\n  a: {stage: probe, with: {add: 1.5}}", "2:33: add must be a whole number"},
		{"nodes:\n  a: {stage: probe, with: {add: 1e-3}}", "add must be a whole number"},
		{"nodes:\n  a: {stage: probe, with: {add: [1, 2]}}", "move the key to matrix"},
		{"nodes:\n  a: {stage: probe, with: {mod: 0}}", "2:33: mod is out of range at 0; it must be at least 1"},
		{"nodes:\n  a: {stage: probe, with: {act: faill}}", `did you mean "fail"?`},
		{"nodes:\n  a: {stage: probe, with: {add: 1, add: 2}}", `the key "add" is given twice`},
		{"nodes:\n  a: {stage: probe, with: {add: 1}, matrix: {add: [2]}}", "set by matrix and again"},
		{"nodes:\n  a: {stage: probe, matrix: {ad: [2]}}", `2:30: unknown key "ad"`},
		{"nodes:\n  a: {stage: probe, matrix: {add: [2, 2.0]}}", "has add=2 twice"},
		{"nodes:\n  a: {stage: probe, matrix: {add: []}}", "no value"},
		{"nodes:\n  a: {stage: probe, by: [symbol]}", `has no "in"`},
		{"nodes:\n  ../a: {stage: probe}", `2:3: "../a" cannot name a node`},
		{"name: ../x\n" + a, `1:7: "../x" cannot name an experiment`},
		{"seed: one\n" + a, "seed must be a whole number"},
		{a + "  fit: {stage: probe, in: fti}", `3:27: unknown node "fti"; did you mean "fit"?`},
		{a + "  b: {stage: probe, in: a.uot}", `has no output "uot"`},
		{a + "  b: {stage: probe, in: {inn: a}}", `unknown key "inn" in the inputs of probe`},
		{a + "  b: {stage: probe.draw, in: a}", "takes no input"},
		{a + "  b: {stage: probe.publish}", `needs the input "in"`},
		{a + "  b: {stage: probe, in: b}", "3:3: a cycle: node b reads itself"},
		{a + "  b: {stage: probe, in: [a, d]}\n  c: {stage: probe, in: b}\n  d: {stage: probe, in: c}", "3:3: a cycle: b reads d, which reads c, which reads b"},
		{a + "---\nnodes: {}", "a second YAML document"},
		{"params: {reps: 1}\nnodes:\n  a: {stage: probe, with: {add: \"${rep}\"}}", `3:33: no parameter "rep"; did you mean "reps"?`},
		{"params: {x: \"${y}\", y: \"${x}\"}\n" + a, "defined by itself"},
		{"params: {reps: 1}\nprofiles: {full: {rep: 2}}\n" + a, `2:19: unknown key "rep"`},
		{"include: e.yaml\n" + a, "1:10: e.yaml includes itself"},
		{"include: gone.yaml\n" + a, "1:10: cannot read gone.yaml"},
		{loop + "body: {}}", `needs a "body"`},
		{loop + "with: {reps: 0}, body: {a: {stage: probe}}}", "reps is out of range"},
		{loop + "body: {est: {stage: probe}}, keep: [ets]}", `did you mean "est"?`},
		{loop + "body: {a: {stage: montecarlo}}}", "cannot hold another"},
		{loop + "body: {a: {stage: probe}, b: {stage: probe.publish, in: a}}}", "cannot be in a Monte Carlo body"},
		{loop + "body: {a: {stage: probe}, b: {stage: probe}}}\n  c: {stage: probe, in: m}", "has the results a.out, b.out; name one"},
		{loop + "body: {a: {stage: probe, in: c}}}\n  c: {stage: probe, in: m}", "a cycle: m reads c, which reads m"},

		{"a: &a [*a]", "contains itself"},
		{"a0: &a0 [1]\n" + doubling("a%[1]d: &a%[1]d [*a%[2]d, *a%[2]d]\n", 28), "over the limit of 2000000 values"},
		{a + "params:\n  a0: 1\n" + doubling("  a%[1]d: [\"${a%[2]d}\", \"${a%[2]d}\"]\n", 40), "over the limit"},
		{a + "params:\n  a0: x\n" + doubling("  a%[1]d: \"${a%[2]d}${a%[2]d}\"\n", 40), "over the limit"},
		{"a: " + strings.Repeat("[", 99) + strings.Repeat("]", 99), "over the limit of 64 deep"},
		{"nodes:\n  a: {stage: probe, matrix: {add: " + thousand + ", mod: " + thousand + "}}", "over the limit of 1000000 cells"},
		{strings.Repeat("# padding\n", spec.MaxBytes/9), "over the limit of 16 MB"},
	} {
		_, err := build("e.yaml", c.text)
		if _, placed := errors.AsType[*spec.Error](err); !placed || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.200s\ngives %v\nwant  %s", c.text, err, c.want)
		}
	}
}

func TestIncludesAreLimited(t *testing.T) {
	t.Chdir(t.TempDir())
	var err error
	for i := spec.MaxIncludes; i >= 0; i-- {
		_, err = build(fmt.Sprintf("%d.yaml", i), fmt.Sprintf("include: %d.yaml", i+1))
	}
	if !strings.Contains(err.Error(), "over the limit of 100 files") {
		t.Error(err)
	}
}

const sample = `params: {n: [2, 010], when: "é $${x}"}
nodes:
  last: {stage: probe, in: first, matrix: {mod: "${n}", case: [{label: up, add: 1}]}, with: {when: "${when} ${case}"}}
  first: {stage: probe}
`

func describe(p *plan.Plan) (text string) {
	for _, n := range p.Nodes {
		for _, cell := range n.Cells {
			text += fmt.Sprintf("%s %s %s\n", n.Name, cell.Labels, cell.Params)
		}
	}
	return text
}

func TestASpecReadsTheSameHoweverItIsSaved(t *testing.T) {
	t.Chdir(t.TempDir())
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(sample)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	const want = `first  {"add":0,"mod":1073741824,"file":"","hook":"","act":"","when":""}
last case=up mod=2 {"add":1,"mod":2,"file":"","hook":"","act":"","when":"é ${x} up"}
last case=up mod=10 {"add":1,"mod":10,"file":"","hook":"","act":"","when":"é ${x} up"}
`
	for _, text := range []string{sample, "\ufeff" + sample, string(wide), strings.ReplaceAll(sample, "\n", "\r\n"),
		strings.ReplaceAll(sample, "\n", "\r"), strings.ReplaceAll(sample, "é", "\xe9"), "---\n" + sample + "...\n"} {
		p, err := build("e.yaml", text)
		if err != nil {
			t.Fatal(err)
		}
		if got := describe(p); got != want {
			t.Errorf("%q gives\n%s", text, got)
		}
	}
}

// FuzzSpec asks that any text be planned or refused with a place, and nothing else.
func FuzzSpec(f *testing.F) {
	f.Add(sample)
	f.Add("nodes: {a: &x {stage: probe.draw}, m: {stage: montecarlo, matrix: {k: [1]}, keep: b, body: {b: {<<: *x}, c: {stage: probe, in: [a, b], by: x}}}, t: {stage: probe.publish, in: m.c}}")
	f.Add("name: x\nseed: 2\nparams: {a: {b: 1}}\nprofiles: {quick: {a: {b: 2}}}\nnodes: {n: {stage: probe, with: {add: '${a.b}'}}}\nown_data: {n: null}")
	path := f.TempDir() + "/e.yaml"
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "include") {
			t.Skip("would read files that the test does not own")
		}
		p, err := build(path, text)
		if err == nil {
			p.Attach(p.Everything())
			p.Spec.Data = "data.csv"
			_, err = plan.Build(p.Spec)
		}
		if _, placed := errors.AsType[*spec.Error](err); err != nil && !placed {
			t.Errorf("an error with no place: %v", err)
		}
	})
}

func TestSelectionFollowsTheGraph(t *testing.T) {
	t.Chdir(t.TempDir())
	p, err := build("e.yaml", `
nodes:
  last:  {stage: probe, in: [mc.x, a, a]}
  mc:    {stage: montecarlo, body: {x: {stage: probe, in: w}, w: {stage: probe, in: b}, y: {stage: probe, in: c}}}
  b:     {stage: probe, in: a}
  a:     {stage: probe}
  c:     {stage: probe}`)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(p.Names(), p.Node("last").Reads(), p.Node("mc").Reads()); got != "[a b c mc last] [mc.x.out a.out] [b.out c.out]" {
		t.Errorf("the order and edges are %s", got)
	}
	for reference, want := range map[string]string{"last": "a b mc last", "b": "a b", "mc.y": "c mc", "mc.failures": "a b c mc"} {
		source, err := p.Find(reference, spec.Pos{})
		if err != nil {
			t.Fatal(err)
		}
		selection := plan.Select(source)
		names := slices.DeleteFunc(p.Names(), func(name string) bool { return !selection.Has(p.Node(name)) })
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s selects %s, want %s", reference, got, want)
		}
	}
}

// BenchmarkChain should take ten times as long for ten times the nodes.
func BenchmarkChain(b *testing.B) {
	for _, n := range []int{1000, 10000} {
		text := "nodes:\n  n0: {stage: probe}\n" + doubling("  n%d: {stage: probe, in: n%d}\n", n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				p, err := build(b.TempDir()+"/e.yaml", text)
				if err != nil {
					b.Fatal(err)
				}
				p.Attach(plan.Select(p.Nodes[n].All()...))
			}
		})
	}
}
