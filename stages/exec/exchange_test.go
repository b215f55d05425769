//go:build unix

package exec

import (
	"fmt"
	"math"
	"os"
	osexec "os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const newYork = "America/New_York"

// trades are at 09:45 in winter and 15:30 in summer, in New York.
var trades = table.Of(table.TimeColumn("time", []int64{
	time.Date(2024, 1, 16, 14, 45, 0, 0, time.UTC).UnixNano(),
	time.Date(2024, 7, 16, 19, 30, 0, 0, time.UTC).UnixNano(),
}, newYork))

func TestUndeclaredColumnsKeepTheirTypes(t *testing.T) {
	in := table.Of(
		trades.Find("time").Renamed("at"),
		table.TimeColumn("tokyo", []int64{1.7e18 + 1, table.MissingInt}, "Asia/Tokyo"),
		table.StringColumn("permno", []string{"007", "12"}),
		table.StringColumn("cusip", []string{"1e5", "20"}),
		table.StringColumn("condition", []string{" F ", "=1+1"}),
		table.StringColumn("words", []string{"TRUE", "FALSE"}),
		table.StringColumn("days", []string{"2024-01-02", "2024-01-03"}),
		table.StringColumn("guarded", []string{"'=1", "-x"}),
		table.FloatColumn("price", []float64{100, 101}),
		table.IntColumn("order", []int64{1<<62 + 1, -1<<62 - 1}),
		table.IntColumn("date", []int64{20240116, 20240117}),
		table.FloatColumn("timestamp", []float64{1.7e9, 1.7e9 + 1}),
		table.IntColumn("none", []int64{table.MissingInt, table.MissingInt}),
		table.FloatColumn("nan", []float64{math.NaN(), math.NaN()}),
	)
	for _, format := range []string{"csv", "arrow"} {
		for _, rows := range []*table.Table{in, in.Slice(0, 0)} {
			call := shellScript(t, "cp inputs/input."+format+" outputs/output."+format, "format: "+format)
			call.In = rows
			result := stagetest.Run(t, call)
			if len(result.Warnings) > 0 || !slices.Equal(result.Out.Names(), rows.Names()) {
				t.Errorf("%s: columns %v, warnings %q", format, result.Out.Names(), result.Warnings)
			}
			for _, want := range rows.Columns() {
				got := result.Out.Find(want.Name())
				if got.Kind() != want.Kind() || got.Zone() != want.Zone() || !slices.Equal(got.Strings(), want.Strings()) {
					t.Errorf("%s, %s: got %v %s %q, want %v %q", format, want.Name(), got.Kind(), got.Zone(), got.Strings(), want.Kind(), want.Strings())
				}
			}
		}
	}
}

func TestWhatAScriptWritesIsReadAsItMeant(t *testing.T) {
	codes := table.Of(table.StringColumn("code", []string{"007", "B"}), table.IntColumn("order", []int64{1<<60 + 1, 2}))
	const declared = "outputs: [{name: output, zone: Asia/Tokyo}]"
	for _, c := range []struct {
		in                         *table.Table
		with, text, first, warning string
	}{
		{trades, "", "time\n2024-01-16T14:45:00Z", "2024-01-16T09:45:00-05:00", ""},
		{trades, "", "end\n2024-01-16T15:00:00Z", "2024-01-16T10:00:00-05:00", ""},
		{trades, "", "time\n2024-01-16 09:45:00", "2024-01-16T09:45:00-05:00", ""},
		{trades, "", "time\n2024-01-16 14:45:00", "2024-01-16T09:45:00-05:00", ""},
		{trades, "", "time\n2024-01-16 10:00:00", "2024-01-16T10:00:00-05:00", "clock of " + newYork},
		{trades, declared, "time\n2024-01-16 10:00:00", "2024-01-16T10:00:00+09:00", ""},
		{codes, "", "time\n2024-01-16T10:00:00-05:00", "2024-01-16T15:00:00Z", "set zone"},
		{codes, "", "renamed\n007", "007", ""},
		{codes, "", "code\n1.50", "1.5", ""},
		{codes, "", "code\n7", "7", "leading zeros"},
		{codes, "", "order\n1152921504606846976", "1152921504606846976", "rounded"},
		{codes, "", "order\n1.15292150460685e+18", "1.15292150460685e+18", "rounded"},
		{codes, "outputs: [{name: output, columns: {n: whole}}]", "n\n1e+05", "100000", ""},
	} {
		call := shellScript(t, "echo '"+c.text+"' > outputs/output.csv", c.with)
		call.In = c.in
		result := stagetest.Run(t, call)
		got := result.Out.Columns()[0].Text(0)
		warnings := strings.Join(result.Warnings, "\n")
		if got != c.first || !strings.Contains(warnings, c.warning) || (c.warning == "" && warnings != "") {
			t.Errorf("%q: got %s, want %s; warnings %q", c.text, got, c.first, warnings)
		}
	}
}

func TestAllCodeThatRunsIsInTheKey(t *testing.T) {
	if _, err := osexec.LookPath("python3"); err != nil {
		testkit.Lacks(t, "%v", err)
	}
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", filepath.Join(dir, "bin")+":"+os.Getenv("PATH"))
	const python = "#!/usr/bin/env python3\nimport os, helper as h\nopen('outputs/output.csv', 'w').write('v\\n%d\\n' % h.K)\n"
	const shell = "#!/bin/sh\nprintf 'v\\n1\\n' > outputs/output.csv\n"
	for name, text := range map[string]string{
		"fit": python, "fit.py": python, "helper.py": "from lib.deep import K", "lib/deep.py": "K = 1", "fit.sh": shell, "bin/own": shell,
		"sources.sh":         "#!/bin/sh\n. \"$(dirname \"$(readlink -f \"$0\")\")/fit.sh\"\n",
		"computes.sh":        "#!/bin/sh\nname=fit\n. \"$(dirname \"$0\")/$name.sh\"\n",
		"lib/copies.sh":      "#!/bin/sh\nhere=$(dirname \"$0\")\ncp $here/data/given.csv outputs/output.csv\n",
		"lib/data/given.csv": "v\n1\n",
		"logs.sh":            "#!/bin/sh\necho ran >> " + dir + "/log.txt # as does\n# fit.sh\n",
		"log.txt":            "",
	} {
		if err := os.Chmod(write(t, name, text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		params params
		keyed  string // empty if the code must be out of reach
	}{
		{params{Shell: "python3 fit.py", Files: []stage.Path{"fit.py"}}, "deep.py"},
		{params{Script: "fit"}, "deep.py"},
		{params{Command: []string{"./fit"}}, "deep.py"},
		{params{Command: []string{"python3", dir + "/fit.py"}}, "deep.py"},
		{params{Command: []string{"./fit.sh"}}, "fit.sh"},
		{params{Command: []string{"./fit.sh"}, Files: []stage.Path{"fit.sh"}}, "fit.sh"},
		{params{Command: []string{"own"}}, "own"},
		{params{Shell: "sh '" + dir + "/fit.sh' > /dev/null"}, "fit.sh"},
		{params{Script: "sources.sh"}, ""},
		{params{Command: []string{"./sources.sh"}}, "fit.sh"},
		{params{Shell: dir + "/sources.sh"}, "fit.sh"},
		{params{Command: []string{"./lib/copies.sh"}}, "given.csv"},
		{params{Command: []string{"./computes.sh"}}, ""},
	} {
		p := c.params
		with := fmt.Sprintf("{shell: %q, script: %q, command: [%s], files: [%s]}", p.Shell, p.Script, strings.Join(p.Command, ","), strings.Trim(fmt.Sprint(p.Files), "[]"))
		_, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.exec", With: with})
		if (err != nil) != (c.keyed == "") {
			t.Errorf("%s: %v", with, err)
		}
		paths, _ := p.paths()
		if c.keyed != "" && !slices.ContainsFunc(paths, func(path string) bool { return filepath.Base(path) == c.keyed }) {
			t.Errorf("%s: the key has %q", with, paths)
		}
	}
	if paths, err := (params{Command: []string{"./logs.sh"}}).paths(); err != nil || len(paths) != 1 {
		t.Errorf("a log or a comment is in the key: %q, %v", paths, err)
	}
	if paths, err := (params{Command: []string{"/bin/sh", "-c", "/usr/bin/env true"}}).paths(); err != nil || len(paths) > 0 {
		t.Errorf("the system's programs are in the key: %q, %v", paths, err)
	}
}
