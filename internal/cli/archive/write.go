package archive

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/cli/report"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// Write writes the zip file, whole or not at all. Its entries lie in a folder named after it.
func (a *Archive) Write(ctx context.Context, name string, say func(string)) (err error) {
	a.layOut()
	a.spreadData()
	staging, err := os.MkdirTemp("", "tickpaper")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)
	entries, err := a.stageResults(staging, say)
	if err != nil {
		return err
	}
	if err := a.addSources(entries); err != nil {
		return err
	}
	if err := a.addIncluded(entries); err != nil {
		return err
	}
	if err := a.stageShipments(ctx, staging, entries); err != nil {
		return err
	}
	a.warn(say)
	entries[readmeName] = filepath.Join(staging, readmeName)
	if err := os.WriteFile(entries[readmeName], []byte(a.readme()), 0o666); err != nil {
		return err
	}
	partial := name + ".partial"
	defer os.Remove(partial)
	if err := writeZip(partial, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), entries); err != nil {
		return err
	}
	return os.Rename(partial, name)
}

// stageResults copies the experiments' current results, and makes the report of just those.
// It returns the files by their names in the archive.
func (a *Archive) stageResults(staging string, say func(string)) (map[string]string, error) {
	entries, dirs := map[string]string{}, []string{"."}
	for _, s := range a.studies {
		var contents []results.Content
		names := []string{results.ManifestName}
		for _, file := range s.Files {
			names = append(names, filepath.Base(file.Name))
		}
		for _, name := range names {
			content, err := os.ReadFile(filepath.Join(a.Results, s.Experiment, name))
			if err != nil {
				return nil, err
			}
			contents = append(contents, results.Content{Name: name, Bytes: content})
		}
		if err := results.Sync(filepath.Join(staging, s.Experiment), contents, say); err != nil {
			return nil, err
		}
		dirs = append(dirs, s.Experiment)
	}
	err := report.Write(staging, say)
	for _, dir := range dirs {
		for _, name := range append(slices.Collect(maps.Keys(results.ReadLedger(filepath.Join(staging, dir)))), results.LedgerName) {
			entries[path.Join(resultsDir, dir, name)] = filepath.Join(staging, dir, name)
		}
	}
	return entries, err
}

func (a *Archive) addSources(entries map[string]string) error {
	for _, s := range a.studies {
		for _, file := range s.specs {
			entries[s.place(file)] = file
		}
		for _, in := range s.inputs {
			if !a.ships(in) {
				continue
			}
			name := s.name(in)
			if other := entries[name]; other != "" && absolute(other) != absolute(in.Path) {
				return fmt.Errorf("%s and %s would both be %s in the archive; rename one", other, in.Path, name)
			}
			entries[name] = in.Path
		}
	}
	return nil
}

func (a *Archive) addIncluded(entries map[string]string) error {
	for _, file := range a.Include {
		info, err := os.Stat(file)
		if err != nil || info.IsDir() {
			return fmt.Errorf("--include %s: no such file", file)
		}
		i := slices.IndexFunc(a.studies, func(s *study) bool { return within(s.root, file) })
		if i < 0 {
			return fmt.Errorf("--include %s: it is not in a spec's folder, or below one", file)
		}
		entries[a.studies[i].place(file)] = file
	}
	return nil
}

func (a *Archive) ships(in input) bool { return !in.data || a.WithData }

// warn says what the archive lacks, and what a replicator will have to edit.
func (a *Archive) warn(say func(string)) {
	var withheld []string
	for _, s := range a.studies {
		s.listShipped(say)
		s.warnOfGaps(say)
		for _, o := range s.origins {
			if o.kind == written {
				say(fmt.Sprintf("warning: the spec names %s by an absolute path; its place in the archive is %s, and a replicator must edit the spec", o.path, o.name(o.path)))
			}
		}
		for _, in := range s.inputs {
			if !a.ships(in) {
				withheld = append(withheld, s.name(in))
			}
		}
	}
	slices.Sort(withheld)
	withheld = slices.Compact(withheld)
	if len(withheld) == 1 {
		say(fmt.Sprintf("1 data file is left out, and listed in the README (%s); --with-data includes it", withheld[0]))
	} else if len(withheld) > 1 {
		examples := strings.Join(withheld[:min(len(withheld), 3)], ", ")
		say(fmt.Sprintf("%d data files are left out, and listed in the README (such as %s); --with-data includes them", len(withheld), examples))
	}
}

// warnOfGaps gives one line for each state, with the first gap in it.
func (s *study) warnOfGaps(say func(string)) {
	counts := map[string]int{}
	for _, g := range s.gaps {
		counts[g.state]++
	}
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		first := s.gaps[slices.IndexFunc(s.gaps, func(g gap) bool { return g.state == state })]
		which := s.Experiment + "/" + first.name
		if others := counts[state] - 1; others > 0 {
			which += fmt.Sprintf(" and %d more", others)
		}
		say(strings.TrimSuffix(fmt.Sprintf("warning: the archive lacks %s: %s; %s", which, state, first.reason), "; "))
	}
}

// Replaceable reports whether a file is empty, or is an archive that Write made.
func Replaceable(name string) bool {
	if info, err := os.Stat(name); err == nil && info.Size() == 0 {
		return true
	}
	archive, err := zip.OpenReader(name)
	if err != nil {
		return false
	}
	defer archive.Close()
	readmes, _ := fs.Glob(archive, "*/"+readmeName) // the pattern is well formed
	return slices.ContainsFunc(readmes, func(readme string) bool {
		text, _ := fs.ReadFile(archive, readme) // one that is damaged has no title
		return strings.HasPrefix(string(text), readmeTitle)
	})
}

func writeZip(name, folder string, entries map[string]string) (err error) {
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	w := zip.NewWriter(file)
	for _, entry := range slices.Sorted(maps.Keys(entries)) {
		if err == nil {
			err = addEntry(w, path.Join(folder, entry), entries[entry])
		}
	}
	return errors.Join(err, w.Close(), file.Close())
}

// addEntry gives every file one date, so that equal results give equal archives but for run times.
func addEntry(w *zip.Writer, name, source string) error {
	file, err := os.Open(source)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	header.SetMode(0o644 | info.Mode()&0o111)
	entry, err := w.CreateHeader(header)
	if err == nil {
		_, err = io.Copy(entry, file)
	}
	return err
}
