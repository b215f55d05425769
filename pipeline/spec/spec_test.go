package spec

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

type prior struct {
	Mean  float64 `yaml:"mean"`
	Shape float64 `yaml:"shape" above:"0"`
}

func (p *prior) SetDefaults() { p.Shape = 2 }

type params struct {
	N       int8               `yaml:"n" min:"1"`
	Big     int64              `yaml:"big"`
	Level   float64            `yaml:"level" above:"0" below:"1"`
	On      bool               `yaml:"on"`
	Dist    string             `yaml:"dist" enum:"burr,weibull"`
	Lags    []int              `yaml:"lags" max:"10"`
	Priors  []prior            `yaml:"priors"`
	Weights map[string]float64 `yaml:"weights"`
	Limit   *float64           `yaml:"limit"`
	File    stage.Path         `yaml:"file"`
	Extra   json.RawMessage    `yaml:"extra"`
}

func decodeParams(text string) (p params, err error) {
	v, err := Parse(filepath.Join("study", "e.yaml"), []byte(text))
	if err != nil {
		return p, err
	}
	err = Decode(v, reflect.ValueOf(&p).Elem(), "the stage")
	return p, err
}

func mustParse(t *testing.T, text string) *Value {
	t.Helper()
	v, err := Parse("e.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestDecode(t *testing.T) {
	for text, want := range map[string]params{
		"n: 010":                          {N: 10},
		"n: 1e2":                          {N: 100},
		"big: 9_007_199_254_740_993":      {Big: 1<<53 + 1},
		"on: TRUE":                        {On: true},
		"lags: 3":                         {Lags: []int{3}},
		"lags: []":                        {Lags: []int{}},
		"limit: 0":                        {Limit: new(0.0)},
		"limit: null":                     {},
		"priors: [{mean: 1}, {shape: 3}]": {Priors: []prior{{1, 2}, {0, 3}}},
		"file: a.csv":                     {File: stage.Path(filepath.Join("study", "a.csv"))},
		"extra: {b: [1, x], a: 1.0}":      {Extra: json.RawMessage(`{"a":1,"b":[1,"x"]}`)},

		"priors: [&p {mean: 1, shape: 4}, {<<: *p, mean: 5}]": {Priors: []prior{{1, 4}, {5, 4}}},
	} {
		got, err := decodeParams(text)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}

func TestDecodeRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"n: 1.5":                "e.yaml:1:4: n must be a whole number",
		`n: "3"`:                "remove the quotes",
		"n: 300":                "out of range at 300",
		"n: 0":                  "at least 1",
		"level: 1":              "above 0 and below 1",
		"level: .nan":           "must be a number",
		"on: yes":               "true or false",
		"dist: bur":             "dist cannot be",
		"lags: [1, null, 3]":    "item 2 of lags is empty",
		"lags: [1, 11]":         "1:11: lags is out of range",
		"priors: {shape: 0}":    "above 0",
		"priors: [{centre: 1}]": `unknown key "centre"`,
		"weights: [1]":          "must be a mapping",
		"n: 1\nn: 2":            "given twice",
	} {
		if _, err := decodeParams(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

// The encoding enters keys, so it must tell apart all that a stage can, and nothing else.
func TestEncodingIsCanonical(t *testing.T) {
	classes := [][]string{
		{"{}", "n: null"},
		{"n: 10", "n: 010", "n: 1e1"},
		{"big: 9007199254740992"}, {"big: 9007199254740993"},
		{"level: 0.5", "level: 5e-1"},
		{"on: true"}, {"dist: burr"},
		{"lags: []"}, {"lags: 1", "lags: [1]"}, {"lags: [1, 2]"}, {"lags: [2, 1]"},
		{"priors: {mean: 0}", "priors: [{shape: 2}]"},
		{"weights: {a: 1, b: 2}", "weights: {b: 2, a: 1}"}, {"weights: {}"},
		{"limit: 0"}, {"limit: .inf"},
		{"file: a.csv", "file: elsewhere/a.csv"}, {"file: b.csv"},
		{"extra: 1"}, {`extra: "1"`},
	}
	classOf := map[string]int{}
	for i, class := range classes {
		for _, text := range class {
			p, err := decodeParams(text)
			encoded, _ := Encode(reflect.ValueOf(p))
			if err != nil || !json.Valid(encoded) {
				t.Fatalf("%s gives %s, %v", text, encoded, err)
			}
			if other, seen := classOf[string(encoded)]; seen && other != i {
				t.Errorf("%s encodes as %s does", text, classes[other][0])
			}
			classOf[string(encoded)] = i
		}
	}
	if len(classOf) != len(classes) {
		t.Errorf("%d classes have %d encodings", len(classes), len(classOf))
	}
}

func TestExpand(t *testing.T) {
	e := &Experiment{Seed: 7, Params: mustParse(t, `{twice: ["${n}", "${n}"], n: 3, model: {label: ACD, p: 1}}`)}
	scope, err := e.Scope()
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		`"${twice}"`:             "[3, 3]",
		`"${model}(${model.p})"`: "ACD(1)",
		`{a: "s${seed} $${n}"}`:  "{a: s7 ${n}}",
		`"n is ${twice}"`:        "cannot stand inside text",
		`"${model.q}"`:           `model has no key "q"`,
		`"${n"`:                  "is not closed",
	} {
		v, err := scope.Expand(mustParse(t, text))
		if err != nil && strings.Contains(err.Error(), want) {
			continue
		}
		if err != nil || v.String() != want {
			t.Errorf("%s gives %v, %v; want %s", text, v, err, want)
		}
	}
	inner := scope.Inner(Entry{Key: "n", Value: mustParse(t, "4")})
	v, err := inner.Expand(mustParse(t, `"${n}"`))
	if whole, ok := v.Whole(); err != nil || !ok || whole != 4 || !inner.Used("n") {
		t.Errorf("an inner n gives %v, %v", v, err)
	}
}

func TestIncludesThenProfileThenSettings(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"base.yaml": "name: base\nseed: 9\nparams: {a: 1, b: 1, c: 1, d: {x: 1, y: 1}, e: [1]}\nnodes: {first: {}}",
		"left.yaml": "include: base.yaml",
		"e.yaml":    "include: [left.yaml, base.yaml]\nparams: {b: 2, c: 2}\nprofiles: {full: {c: 3, e: [3]}, other: {a: 5}}\nnodes: {second: {}}",
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	e, err := Load("e.yaml", "full")
	if err != nil {
		t.Fatal(err)
	}
	for _, setting := range []string{"d.y=4", "e=4,5"} {
		entry, err := ParseSetting(setting, func(name string) bool { return name == "e" })
		if err == nil {
			err = e.Set(entry.Key, entry.Value)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if got := e.Params.String(); got != "{a: 1, b: 2, c: 3, d: {x: 1, y: 4}, e: [4, 5]}" {
		t.Errorf("the parameters are %s", got)
	}
	if e.Name != "e" || e.Seed != 1 || len(e.Nodes) != 2 || !slices.Equal(e.Files, []string{"e.yaml", "left.yaml", "base.yaml"}) {
		t.Errorf("the experiment is %+v", e)
	}
	if _, err := Load("e.yaml", "ful"); err == nil {
		t.Error("an unknown profile is accepted")
	}
}
