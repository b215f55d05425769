package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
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
func (a *Archive) Write(name string, say func(string)) (err error) {
	a.layOut()
	staging, err := os.MkdirTemp("", "tickpaper")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)
	entries, err := a.stageResults(staging, say)
	if err != nil {
		return err
	}
	if err := a.addSources(entries, say); err != nil {
		return err
	}
	entries["README.md"] = filepath.Join(staging, "README.md")
	if err := os.WriteFile(entries["README.md"], []byte(a.readme()), 0o666); err != nil {
		return err
	}
	partial := name + ".partial"
	defer os.Remove(partial)
	if err := writeZip(partial, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), entries); err != nil {
		return err
	}
	return os.Rename(partial, name)
}

// stageResults copies the experiments' results, and makes the report of just those.
// It returns the files by their names in the archive.
func (a *Archive) stageResults(staging string, say func(string)) (map[string]string, error) {
	entries, dirs := map[string]string{}, []string{"."}
	for _, s := range a.studies {
		var contents []results.Content
		for name := range results.ReadLedger(filepath.Join(a.Results, s.Experiment)) {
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

func (a *Archive) addSources(entries map[string]string, say func(string)) error {
	left := 0
	for _, s := range a.studies {
		for _, file := range s.specs {
			entries[s.place(file)] = file
		}
		for _, in := range s.inputs {
			name := s.name(in)
			switch other := entries[name]; {
			case in.data && !a.WithData:
				left++
				continue
			case other != "" && absolute(other) != absolute(in.Path):
				return fmt.Errorf("%s and %s would both be %s in the archive; rename one", other, in.Path, name)
			case !in.placed && !in.given:
				say(fmt.Sprintf("warning: the spec names %s by an absolute path; it is packed as %s, and a replicator must edit the spec", in.Path, name))
			}
			entries[name] = in.Path
		}
	}
	if left > 0 {
		say(fmt.Sprintf("%d data files are left out, and listed in the README; --with-data includes them", left))
	}
	return nil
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
