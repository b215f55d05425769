//go:build unix

package exec

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	osexec "os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const awkward = `-a "b" 'c' $(touch made); d`

var sampleRows = table.Of(
	table.StringColumn("name", []string{awkward, "=1+1", "007", "two\nlines, é"}),
	table.FloatColumn("x", []float64{0.1 + 0.2, math.NaN(), math.Inf(-1), 1e-300}),
	table.IntColumn("n", []int64{1 << 60, table.MissingInt, -3, 0}),
	table.BoolColumn("ok", []bool{true, false, true, false}),
	table.DateColumn("day", []int64{19000, 19001, 19002, 19003}),
	table.TimeColumn("at", []int64{1.7e18 + 1, 1.7e18 + 2, 1.7e18 + 3, 1.7e18 + 4}, "UTC"),
)

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
	return path
}

// shellScript calls exec on a shell script with an awkward name.
func shellScript(t *testing.T, text, with string) stagetest.Call {
	path := write(t, filepath.Join(t.TempDir(), awkward+".sh"), text)
	return stagetest.Call{Stage: "exec", With: fmt.Sprintf("{script: %q, %s}", path, with), In: sampleRows}
}

func TestTablesComeBackUnchanged(t *testing.T) {
	lone := table.Of(table.FloatColumn("x", []float64{1.5, math.NaN(), 2}))
	for _, format := range []string{"csv", "arrow"} {
		for _, in := range []*table.Table{sampleRows, sampleRows.Slice(0, 0), lone} {
			columns := "{x: number}"
			if in != lone {
				columns = "{name: text, x: number, n: whole, ok: flag, day: date, at: time}"
			}
			call := shellScript(t, "cp inputs/input."+format+" outputs/copy."+format, "format: "+format+", outputs: [{name: copy, columns: "+columns+"}]")
			call.In = in
			out := stagetest.Run(t, call).Out
			for _, want := range in.Columns() {
				if got := out.Find(want.Name()); got.Kind() != want.Kind() || !reflect.DeepEqual(got.Strings(), want.Strings()) {
					t.Errorf("%s, %s: got %v %q, want %v %q", format, want.Name(), got.Kind(), got.Strings(), want.Kind(), want.Strings())
				}
			}
		}
	}
}

func TestParametersSeedAndLabelsArriveAsJSON(t *testing.T) {
	read := func(seed int) (got map[string]any) {
		call := shellScript(t, "cat task.json; cp inputs/input.csv outputs/output.csv; test ! -e made",
			fmt.Sprintf(`log: true, params: {%q: %[1]q, k: 3, q: "3", deep: {b: [1.5, true, null], a: 1e3}}`, awkward))
		call.Seed, call.Labels = seed, table.Labels{{Name: "symbol", Value: awkward}}
		_, text, _ := strings.Cut(stagetest.Run(t, call).Logs[0], "\n")
		if err := json.Unmarshal([]byte(text), &got); err != nil {
			t.Fatal(err, text)
		}
		return got
	}
	got := read(1)
	want := map[string]any{awkward: awkward, "k": 3.0, "q": "3", "deep": map[string]any{"a": 1000.0, "b": []any{1.5, true, nil}}}
	if !reflect.DeepEqual(got["params"], want) || !reflect.DeepEqual(got["labels"], map[string]any{"symbol": awkward}) {
		t.Errorf("task.json is %v", got)
	}
	if got["seed"] != read(1)["seed"] || got["seed"] == read(2)["seed"] {
		t.Error("the seed does not follow the task's")
	}
}

func TestArgumentsMeetNoShell(t *testing.T) {
	with := fmt.Sprintf(`{command: [sh, -c, 'printf %%s "$1" > warnings.txt; echo x > outputs/output.csv', sh, %q]}`, awkward)
	if got := stagetest.Run(t, stagetest.Call{Stage: "simulate.exec", With: with}).Warnings; len(got) != 1 || got[0] != awkward {
		t.Errorf("the argument arrived as %q", got)
	}
}

func TestInterpretersTakeAwkwardNames(t *testing.T) {
	for extension, text := range map[string]string{
		".R":  `invisible(file.copy("inputs/input.csv", "outputs/output.csv"))`,
		".py": `open("outputs/output.csv", "w").write(open("inputs/input.csv").read())`,
	} {
		t.Run(extension, func(t *testing.T) {
			if _, err := osexec.LookPath(interpreters[strings.ToLower(extension)][0]); err != nil {
				testkit.Lacks(t, "%v", err)
			}
			with := fmt.Sprintf("{script: %q}", write(t, filepath.Join(t.TempDir(), awkward+extension), text))
			if out := stagetest.Run(t, stagetest.Call{Stage: "exec", With: with, In: sampleRows}).Out; out.Len() != sampleRows.Len() {
				t.Errorf("got %d rows", out.Len())
			}
		})
	}
}

func TestOnlyDeclaredFilesAreThere(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.txt", "other.txt", "lib/deep/b.txt", "lib/.hidden", "lib/__pycache__/c.pyc"} {
		write(t, name, name+"\n")
	}
	with := `{shell: '(echo name; cat $(find -L . -type f ! -name task.json ! -name "*.csv" | sort)) > outputs/output.csv', files: [a.txt, lib]}`
	got := stagetest.Run(t, stagetest.Call{Stage: "simulate.exec", With: with}).Out.Find("name").Strings()
	if !reflect.DeepEqual(got, []string{"a.txt", "lib/deep/b.txt"}) {
		t.Errorf("the script saw %q", got)
	}
	for _, files := range [][]stage.Path{{"a.txt", "lib/a.txt"}, {"task.json"}} {
		if _, err := (params{Files: files}).paths(); err == nil || !strings.Contains(err.Error(), "rename") {
			t.Errorf("%v: %v", files, err)
		}
	}
}

func TestFailuresAreExplained(t *testing.T) {
	const declared = "outputs: [{name: output, columns: {value: number}}]"
	for _, c := range []struct {
		text, with, want string
		transient        bool
	}{
		{"exit 3", "", "failed (exit status 3)", false},
		{"seq 100000; echo the cause; exit 1", "", "...\n  99972", false},
		{"true", "", "did not write outputs/output.csv", false},
		{"echo a,b > outputs/output.csv", declared, `without the column "value"; it has a, b`, false},
		{`printf 'value\nhigh\n' > outputs/output.csv`, declared, `not of the declared type number; it holds "high"`, false},
		{`printf 'a,value\n1,2\n3,4\n5,6,7\n' > outputs/output.csv`, declared, "cannot be read: outputs/output.csv", false},
		{": > outputs/output.csv", "", "empty", false},
		{"kill -9 $$", "", "signal: killed", true},
		{"no-such-program-here", "", "exit status 127", true},
		{"echo there is no package called x; exit 1", "", "exit status 1", true},
	} {
		_, err := stagetest.Try(t, shellScript(t, "echo the cause in $PWD/file >&2; "+c.text, c.with))
		_, transient := errors.AsType[*stage.TransientError](err)
		if text := fmt.Sprint(err); !strings.Contains(text, c.want) || !strings.Contains(text, "the cause") || !strings.HasPrefix(text, awkward) ||
			strings.Contains(text, os.TempDir()+"/") || transient != c.transient {
			t.Errorf("%s: transient %v: %v", c.text, transient, err)
		}
	}
	_, err := stagetest.Try(t, shellScript(t, "", "command: [no such program]"))
	if _, transient := errors.AsType[*stage.TransientError](err); !transient || !strings.Contains(err.Error(), `"no such program" is not found`) {
		t.Error(err)
	}
}

func TestTimeLimitEndsChildrenToo(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	closed := make(chan error)
	go func() { _, err := os.ReadFile(pipe); closed <- err }() // ends when the child does
	_, err := stagetest.Try(t, shellScript(t, "echo stuck >&2; sleep 1000 > '"+pipe+"' & wait", "timeout: 2s"))
	if _, transient := errors.AsType[*stage.TransientError](err); !transient || !strings.Contains(err.Error(), "time limit of 2s") || !strings.Contains(err.Error(), "stuck") {
		t.Fatal(err)
	}
	if err := <-closed; err != nil {
		t.Fatal(err)
	}
}

func TestScriptMaySkip(t *testing.T) {
	_, err := stagetest.Try(t, shellScript(t, "echo needs quotes > skip.txt", ""))
	if skip, ok := errors.AsType[*stage.SkipError](err); !ok || skip.Reason != "needs quotes" {
		t.Error(err)
	}
}

func TestWrongParametersAreRefused(t *testing.T) {
	for with, want := range map[string]string{
		"{}":                                  "give a script",
		"{shell: a, script: b}":               "in place of",
		"{shell: a, outputs: []}":             "at least one",
		"{shell: a, outputs: [{name: ../x}]}": "cannot name a port",
		"{shell: a, inputs: [a, A]}":          "twice",
		"{shell: a, timeout: 5}":              "such as 30s",
		"{shell: a, outputs: {name: a, columns: {x: real}}}": "cannot be",
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "exec", With: with}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", with, err)
		}
	}
}
