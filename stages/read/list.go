package read

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const datasetName = "dataset.yaml"

// listed is an entry of a list of files to download.
type listed struct {
	remote `yaml:",inline"`
	// Name is the file's place among the others. By default it is the end of the URL, from where the URLs differ.
	Name string `yaml:"name"`
}

// isList reports whether a path names a list of files to download.
func isList(name stage.Path) bool {
	extension := strings.ToLower(filepath.Ext(string(name)))
	return (extension == ".yaml" || extension == ".yml") && filepath.Base(string(name)) != datasetName
}

// listFiles checks a list, and returns it with the dataset.yaml beside it, if there is one.
func listFiles(list string) ([]string, error) {
	if _, err := readList(list); err != nil {
		return nil, err
	}
	dataset := filepath.Join(filepath.Dir(list), datasetName)
	if _, err := os.Stat(dataset); err == nil {
		return []string{list, dataset}, nil
	}
	return []string{list}, nil
}

func readList(list string) ([]listed, error) {
	content, err := os.ReadFile(list)
	if err != nil {
		return nil, err
	}
	const form = `a list of files to download has the key "files", and under it entries of url and sha256`
	var strict struct{ Files []listed }
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	decoder.KnownFields(true)
	if err := decoder.Decode(&strict); err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %s; %w", list, form, err)
	}
	var lines struct{ Files []yaml.Node }
	if err := yaml.Unmarshal(content, &lines); err != nil || len(strict.Files) == 0 || len(lines.Files) != len(strict.Files) {
		return nil, fmt.Errorf("%s: %s", list, form)
	}
	files := strict.Files
	for i, file := range files {
		if file.URL == "" {
			return nil, fmt.Errorf("%s:%d: the entry has no url", list, lines.Files[i].Line)
		}
		if err := file.check(""); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", list, lines.Files[i].Line, err)
		}
	}
	nameByURL(files)
	taken := map[string]bool{}
	for i, file := range files {
		folded := strings.ToLower(path.Clean(file.Name))
		if !filepath.IsLocal(file.Name) || folded == "." || taken[folded] {
			return nil, fmt.Errorf("%s:%d: the name %q is taken, or is no relative path; give the entry another with name", list, lines.Files[i].Line, file.Name)
		}
		taken[folded] = true
	}
	return files, nil
}

// nameByURL names the files that have no name by their URLs' paths, less the folders that all share.
func nameByURL(files []listed) {
	paths := make([]string, len(files))
	for i, file := range files {
		address, _ := url.Parse(file.URL) // it has been checked
		paths[i] = path.Clean("/" + address.Path)
	}
	shared, _ := path.Split(paths[0])
	for slices.ContainsFunc(paths, func(other string) bool { return !strings.HasPrefix(other, shared) }) {
		shared, _ = path.Split(strings.TrimSuffix(shared, "/"))
	}
	for i := range files {
		files[i].Name = cmp.Or(files[i].Name, strings.TrimPrefix(paths[i], shared))
	}
}

// downloadList returns a folder, which lasts as long as the task, of the listed files.
func downloadList(task *stage.Task, list string) (string, error) {
	files, err := readList(list)
	if err != nil {
		return "", err
	}
	temp, err := task.TempDir()
	if err != nil {
		return "", err
	}
	folder := filepath.Join(temp, "listed")
	for _, file := range files {
		stored, err := file.locate(task, "")
		if err != nil {
			return "", fmt.Errorf("%s: %w", list, err)
		}
		if err := place(stored, filepath.Join(folder, filepath.FromSlash(file.Name))); err != nil {
			return "", err
		}
	}
	err = copyFile(filepath.Join(filepath.Dir(list), datasetName), filepath.Join(folder, datasetName))
	if errors.Is(err, os.ErrNotExist) {
		return folder, nil
	}
	return folder, err
}

// place gives a file a second name, or where that cannot be done copies it.
func place(file, name string) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	if os.Link(file, name) == nil {
		return nil
	}
	return copyFile(file, name)
}

// copyFile overwrites nothing, since the name may be a link to a stored file.
func copyFile(file, name string) error {
	source, err := os.Open(file)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	target, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}
