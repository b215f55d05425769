//go:build linux

package cli

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// unpack goes to the top of the unpacked archive, away from the project.
func (p *project) unpack() {
	archive, err := zip.OpenReader("replication.zip")
	p.must(err)
	defer archive.Close()
	dir := p.TempDir()
	p.must(os.CopyFS(dir, archive))
	p.Chdir(filepath.Join(dir, "replication"))
}

// replicate runs the README's commands in the unpacked archive, which must give the same tables.
func (p *project) replicate() {
	p.Helper()
	p.unpack()
	before := p.files("results")
	calls := 0
	for line := range strings.Lines(p.read("README.md")) {
		call, found := strings.CutPrefix(line, "    tickpaper ")
		if !found {
			continue
		}
		calls++
		command := p.process("")
		command.Args = []string{"sh", "-c", `"$0" ` + call, command.Path}
		command.Path = "/bin/sh"
		if out, err := command.CombinedOutput(); err != nil {
			p.Fatalf("%s: %v\n%s", call, err, out)
		}
	}
	for name, content := range before {
		if filepath.Ext(name) == ".csv" && p.read("results/"+name) != content {
			p.Errorf("%s is now\n%s", name, p.read("results/"+name))
		}
	}
	if calls < 3 {
		p.Fatalf("the README has %d commands", calls)
	}
}

func TestDataFoldersOfOneNameStayApart(t *testing.T) {
	for _, data := range []string{"ticks", "ticks/*.csv"} {
		p := newProject(t, "")
		for _, name := range []string{"nyse", "xetra"} {
			p.write(name+".yaml", "nodes: {a: {stage: read.ticks, with: {path: none, zone: UTC}}, t: {stage: probe.publish, in: a}}")
			p.write(name+"/ticks/"+name+".csv", "time,price\n2024-01-16 10:00:00,1\n")
			p.call(0, fmt.Sprintf("run %s.yaml --data %[1]s/%s", name, data))
		}
		p.call(0, "package --results results/own --with-data")
		p.replicate()
	}
}

func TestPathsFromSettingsWorkInTheArchive(t *testing.T) {
	outside := t.TempDir()
	for name, c := range map[string]struct{ path, setting, file string }{
		"beside":         {"${file}", "b.csv", "b.csv"},
		"in data":        {"${file}", "data/b.csv", "data/b.csv"},
		"in our folder":  {"${file}", "specs/b.csv", "specs/b.csv"},
		"absolute":       {"${file}", outside + "/b.csv", outside + "/b.csv"},
		"part of a path": {"${file}.csv", "b", "study/b.csv"},
		"a folder":       {"${file}/b.csv", outside, outside + "/b.csv"},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, "")
			p.write("study/e.yaml", fmt.Sprintf("params: {file: a}\nnodes: {a: {stage: read.table, with: {path: %q}}, t: {stage: probe.publish, in: a}}", c.path))
			p.write(c.file, "x\n2\n")
			p.call(0, "run study/e.yaml --set file="+c.setting)
			p.call(0, "package --with-data")
			p.must(os.Remove(c.file))
			p.replicate()
		})
	}
}

func TestCodeShipsAndDataDoesNot(t *testing.T) {
	p := newProject(t, `
params: {data: given}
nodes:
  a: {stage: simulate.exec, with: {script: fit, files: [raw, "${data}"]}}
  b: {stage: simulate.exec, with: {command: [./tools/own.sh], files: ["${data}"]}}
  t: {stage: probe.publish, in: [a, b]}`)
	const ticks = "time,price\n2024-01-16 10:00:00,163.25\n"
	for _, name := range []string{"raw/IBM_20240116", "raw/600000.SH", "raw/BRK.R", "given/notes.py"} {
		p.write(name, ticks+name)
	}
	for _, name := range []string{"fit", "tools/own.sh"} {
		p.write(name, "#!/bin/sh\nprintf 'x\\n1\\n' > outputs/output.csv # "+name)
		p.must(os.Chmod(name, 0o755))
	}
	p.call(0, "run e.yaml --allow-exec --data given")
	p.contains(p.call(0, "package --results results/own"), "4 data files are left out")
	here, err := os.Getwd()
	p.must(err)
	p.unpack()
	for name, content := range p.files(".") {
		if strings.Contains(content, "163.25") {
			t.Errorf("%s holds data", name)
		}
	}
	p.read("specs/fit")
	p.Chdir(here)
	p.call(0, "package --results results/own --with-data")
	p.replicate()
}

func TestPackageSaysWhatARunDidNotMake(t *testing.T) {
	p := newTwoTables(t)
	p.edit("e.yaml", "tabulate, in: fit}", "tabulate, in: bad}\n  bad: {stage: probe, with: {act: fail}}")
	p.call(1, "run e.yaml")
	p.contains(p.call(0, "package --with-data"), "the archive lacks e/bad: failed; told to fail", "the archive lacks e/two: out of date")
	p.must(os.Remove("rows.csv"))
	p.call(1, "run e.yaml")
	p.contains(p.call(1, "package"), "failed and made no result")
	p.replicate()
	p.contains(p.read("README.md"), "Results that were not made", "told to fail")
	if exists("results/e/two.csv") {
		t.Error("a table that is out of date was packed")
	}
}
