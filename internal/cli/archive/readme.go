package archive

import (
	"fmt"
	"maps"
	"path"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

const (
	readmeTitle = "# Replication archive\n"
	forAuthor   = "**For the author:** "
)

// document builds Markdown in which every cell is escaped.
type document struct{ strings.Builder }

func (d *document) section(title, text string) { fmt.Fprintf(d, "\n%s\n\n%s\n", title, text) }

func (d *document) table(header string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(d, "\n| %s |\n|%s\n", header, strings.Repeat("---|", len(rows[0])))
	for _, row := range rows {
		for _, cell := range row {
			d.WriteString("| " + escape.Markdown(cell) + " ")
		}
		d.WriteString("|\n")
	}
}

// readme has the sections that the Social Science Data Editors' template asks for.
func (a *Archive) readme() string {
	var d document
	d.WriteString(readmeTitle)
	d.section("## Overview", "This archive holds tables and figures, and the tickpaper specs that make them. Open `results/index.html` to read them.\n\n"+
		forAuthor+"name the paper and its authors.")
	var overview [][]string
	for _, s := range a.studies {
		overview = append(overview, []string{s.Experiment, s.Title, s.Profile, s.place(s.specs[0])})
	}
	d.table("Experiment | Title | Profile | Spec", overview)
	a.gapSection(&d)
	a.dataSections(&d)
	a.shippedSection(&d)
	a.requirementSections(&d)
	d.section("## Description of programs", "A spec is a YAML file that declares a graph of nodes, each running one stage of tickpaper. "+
		"`tickpaper graph SPEC` prints it. Each `manifest.json` lists the nodes with their parameters, and the hashes of their code, inputs and outputs.")
	a.instructions(&d)
	a.listOfResults(&d)
	d.section("## References", forAuthor+"cite the data, and the papers whose methods are used.")
	return d.String()
}

func (a *Archive) gapSection(d *document) {
	var rows [][]string
	for _, s := range a.studies {
		for _, g := range s.gaps {
			rows = append(rows, []string{s.Experiment, g.name, g.state, g.reason})
		}
	}
	if len(rows) > 0 {
		d.section("### Results that were not made", "The last run did not make everything that the specs declare. What rests on these nodes is not in the archive.")
		d.table("Experiment | Node | State | Reason", rows)
	}
}

func (a *Archive) dataSections(d *document) {
	var files [][]string
	var statements []string
	listed := map[string]bool{}
	for _, s := range a.studies {
		own := false
		for _, in := range s.inputs {
			own = own || in.data
			provided := "yes"
			if !a.ships(in) {
				provided = "no"
			}
			row := []string{s.name(in), fmt.Sprint(in.Size), string(in.Hash), provided}
			if id := strings.Join(row, "\n"); !listed[id] {
				listed[id] = true
				files = append(files, row)
			}
		}
		simulated := slices.ContainsFunc(s.Files, func(f results.File) bool { return f.Simulated })
		statement := "reads no external data."
		if own {
			statement = "reads the data files listed below."
		}
		for _, o := range s.origins {
			if o.kind == written {
				statement += " Its spec names " + escape.Markdown(o.path) + " by an absolute path; change that to lead to " + escape.Markdown(o.name(o.path)) + "."
			}
		}
		if simulated {
			statement += " Its results marked as simulated rest on data that the spec generates."
		}
		statements = append(statements, "- "+escape.Markdown(s.Experiment)+" "+statement)
	}
	d.section("## Data availability and provenance", strings.Join(statements, "\n"))
	d.section("### Statement about rights", forAuthor+"state whether you had legitimate access to the data, and whether you may redistribute them. Name the licence of the data and of the specs.")
	d.section("### Summary of availability", forAuthor+"say for each source who provides it, how a replicator can obtain it, and at what cost and delay.")
	if len(files) == 0 {
		d.section("## Dataset list", "No file is read but the specs.")
		return
	}
	d.section("## Dataset list", "A file that is not provided must be put at its path. Its SHA-256 tells whether it is the same.")
	d.table("File | Bytes | SHA-256 | Provided", files)
}

func (a *Archive) requirementSections(d *document) {
	software, seeds, costs := map[string]string{}, [][]string{}, [][]string{}
	scripts := ""
	for _, s := range a.studies {
		for name, version := range s.Versions {
			if name == "go" || strings.Contains(name, ".") {
				software[name] = version
			}
		}
		for _, node := range s.commands {
			scripts += "\n\n" + forAuthor + "list the software that the node " + escape.Markdown(node) + " needs for its command."
		}
		seeds = append(seeds, []string{s.Experiment, fmt.Sprint(s.Seed)})
		took := time.Duration(s.seconds * float64(time.Second)).Round(100 * time.Millisecond)
		costs = append(costs, []string{s.Experiment, took.String(), fmt.Sprintf("%.1f", float64(s.largest)/(1<<20))})
	}
	d.WriteString("\n## Computational requirements\n")
	d.section("### Software requirements", "tickpaper "+escape.Markdown(a.Version)+", one program with no other dependencies, built with the versions below. "+
		"The manifests hold a hash of each of its packages."+scripts)
	var versions [][]string
	for _, name := range slices.Sorted(maps.Keys(software)) {
		versions = append(versions, []string{name, software[name]})
	}
	d.table("Component | Version", versions)
	d.section("### Controlled randomness", "Every random stream is a function of the experiment's seed, the node's stream label and the replication. "+
		"The number of jobs does not change any result.")
	d.table("Experiment | Seed", seeds)
	d.section("### Memory, run time and storage", fmt.Sprintf("Times are the sums of the tasks' measured times; divide them by the number of cores. "+
		"A job needs memory for a few times its largest table. The archive was made on %s/%s with %d cores.", runtime.GOOS, runtime.GOARCH, runtime.NumCPU()))
	d.table("Experiment | Time on one core | Largest table (MB)", costs)
}

func (a *Archive) instructions(d *document) {
	var runs, checks string
	for _, s := range a.studies {
		runs += s.command("run", s.only())
		checks += s.command("verify", " --recompute")
	}
	opening := "Install tickpaper, supply any file that is not provided, and go to this folder. "
	if a.shipsTables() {
		opening = a.shippedInstructions(runs) + "For a full replication, supply any file that is not provided. "
	}
	d.section("## Instructions to replicators", opening+
		"To compute everything anew and compare its bytes with the results here:\n\n"+checks+
		"\nTo write the results again, and check them against their manifests:\n\n"+runs+"    tickpaper verify --results "+resultsDir)
}

func (a *Archive) listOfResults(d *document) {
	var rows [][]string
	for _, s := range a.studies {
		stem := ""
		for _, file := range s.Files {
			if next := strings.TrimSuffix(file.Name, path.Ext(file.Name)); next == stem {
				rows[len(rows)-1][0] += ", " + path.Ext(file.Name)
			} else {
				stem, rows = next, append(rows, []string{path.Join(resultsDir, s.Experiment, file.Name), s.place(s.specs[0]), file.Node, file.Caption})
			}
		}
	}
	d.section("## List of tables and programs", "Add `--only NODE` to a run to make one result alone.")
	d.table("Files | Spec | Node | Caption", rows)
}
