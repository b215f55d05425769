package tickfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/textfile"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const (
	datasetName = "dataset.yaml"
	maxDepth    = 16 // of folders, which links could make endless
)

// listing is the files under a path, each with its settings.
type listing struct {
	given    Settings
	files    []string
	settings map[string]Settings
	// folders holds the way to each file from root, the folder that was named.
	folders  map[string]string
	root     string
	datasets map[string][]Settings // by the path of a dataset.yaml that exists
}

// Files lists every file that Read depends on, dataset.yaml included.
func Files(patterns []string, given Settings) ([]string, error) {
	l, err := list(patterns, given)
	if err != nil {
		return nil, err
	}
	files := l.files
	for dataset := range l.datasets {
		files = append(files, dataset)
	}
	slices.Sort(files)
	return files, nil
}

func list(patterns []string, given Settings) (*listing, error) {
	l := &listing{given: given, settings: map[string]Settings{}, folders: map[string]string{}, datasets: map[string][]Settings{}}
	l.root = commonFolder(patterns)
	for _, pattern := range patterns {
		matches, named, err := expand(pattern)
		if err != nil {
			return nil, err
		}
		for _, match := range matches {
			// A shell's glob arrives as names, with the dataset.yaml and the README among them.
			if err := l.visit(match, nil, 0, named && len(patterns) == 1); err != nil {
				return nil, err
			}
		}
	}
	if len(l.files) == 0 {
		return nil, fmt.Errorf("%s holds no data file", strings.Join(patterns, ", "))
	}
	for _, file := range l.files {
		partner := filepath.Join(filepath.Dir(file), partnerName(filepath.Base(file)))
		if _, err := os.Stat(partner); err == nil {
			l.add(partner, l.settings[file])
		}
	}
	slices.Sort(l.files)
	return l, nil
}

// expand returns the path itself if it exists, and otherwise what it matches as a glob.
func expand(pattern string) (matches []string, named bool, err error) {
	pattern = filepath.Clean(pattern)
	if _, err = os.Stat(pattern); !errors.Is(err, fs.ErrNotExist) {
		return []string{pattern}, true, err
	}
	// Brackets in the folders that exist are not part of the pattern.
	root, rest := filepath.Dir(pattern), filepath.Base(pattern)
	for _, err := os.Stat(root); err != nil && root != filepath.Dir(root); _, err = os.Stat(root) {
		root, rest = filepath.Dir(root), filepath.Base(root)+"/"+rest
	}
	if !strings.ContainsAny(rest, "*?[") {
		return nil, false, fmt.Errorf("%s: no such file or folder", pattern)
	}
	if matches, err = fs.Glob(os.DirFS(root), rest); err != nil {
		return nil, false, fmt.Errorf("%s: %w", pattern, err)
	}
	if len(matches) == 0 {
		return nil, false, fmt.Errorf("%s matches no file", pattern)
	}
	for i, match := range matches {
		matches[i] = filepath.Join(root, match)
	}
	return matches, false, nil
}

// visit adds a file, or a folder's files. The entries are those of the nearest dataset.yaml above.
func (l *listing) visit(name string, entries []Settings, depth int, named bool) error {
	base := filepath.Base(name)
	if !named && base != "." && base != ".." && isPassedOver(name) {
		return nil
	}
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return err
	case depth > maxDepth:
		return fmt.Errorf("%s lies over %d folders deep, which is the limit", name, maxDepth)
	case named && base == datasetName:
		return l.visit(filepath.Dir(name), nil, 0, true)
	case info.IsDir():
		return l.visitFolder(name, entries, depth)
	case depth == 0:
		if entries, err = l.dataset(filepath.Dir(name), nil); err != nil {
			return err
		}
	}
	covers := func(s Settings) bool {
		matched, _ := path.Match(s.Files, base) // Check has seen the pattern
		return matched || s.Files == ""
	}
	switch i := slices.IndexFunc(entries, covers); {
	case !named && !covers(l.given):
	case i >= 0:
		l.add(name, l.given.over(entries[i]))
	case entries == nil || depth == 0 || l.given.Files != "":
		l.add(name, l.given)
	}
	return nil
}

func (l *listing) visitFolder(folder string, above []Settings, depth int) error {
	entries, err := l.dataset(folder, above)
	if err != nil {
		return err
	}
	children, err := os.ReadDir(folder)
	for _, child := range children {
		if err == nil {
			err = l.visit(filepath.Join(folder, child.Name()), entries, depth+1, false)
		}
	}
	return err
}

func (l *listing) add(file string, settings Settings) {
	if _, listed := l.settings[file]; !listed {
		l.files = append(l.files, file)
		l.settings[file] = settings
		l.folders[file] = folderWithin(l.root, file)
	}
}

// dataset returns the entries of a folder's dataset.yaml, or the fallback if it has none.
func (l *listing) dataset(folder string, fallback []Settings) ([]Settings, error) {
	name := filepath.Join(folder, datasetName)
	if entries, known := l.datasets[name]; known {
		return entries, nil
	}
	text, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return fallback, nil
	}
	if err != nil {
		return nil, err
	}
	if text, err = textfile.Decode(text); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	value, err := spec.Parse(name, text)
	if err != nil {
		return nil, err
	}
	var entries []Settings
	for _, item := range value.AsList() {
		settings, err := DecodeSettings(item, datasetName)
		if err != nil {
			return nil, err
		}
		entries = append(entries, settings)
	}
	l.datasets[name] = entries
	return entries, nil
}

// DecodeSettings reads and checks settings. The name words their place in messages.
func DecodeSettings(value *spec.Value, name string) (Settings, error) {
	var settings Settings
	if err := spec.Decode(value, reflect.ValueOf(&settings).Elem(), name); err != nil {
		return settings, err
	}
	var bad *stage.ParamError
	if err := settings.Check(); errors.As(err, &bad) {
		return settings, value.Get(bad.Key).Pos.Errorf("%v", err)
	}
	return settings, nil
}
