package exec

import (
	"bufio"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// The names that the task's folder reserves.
const (
	taskFile     = "task.json"
	inputsDir    = "inputs"
	outputsDir   = "outputs"
	warningsFile = "warnings.txt"
	skipFile     = "skip.txt"
)

// declared is a user's file, and its name in the task's folder.
type declared struct{ path, name string }

// declared lists the script and its files. A folder's hidden files and Python's caches are left out.
func (p params) declared() (files []declared, err error) {
	if p.Script != "" {
		files = append(files, declared{string(p.Script), filepath.Base(string(p.Script))})
	}
	for _, given := range p.Files {
		root := string(given)
		if info, err := os.Stat(root); err != nil || !info.IsDir() { // the runner words a missing file
			files = append(files, declared{root, filepath.Base(root)})
			continue
		}
		absolute, err := filepath.Abs(root)
		if err != nil {
			return nil, err
		}
		err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
			switch hidden := name != "." && err == nil && (entry.Name()[0] == '.' || entry.Name() == "__pycache__"); {
			case hidden && entry.IsDir():
				return fs.SkipDir
			case !hidden && err == nil && !entry.IsDir():
				files = append(files, declared{filepath.Join(root, name), filepath.Join(filepath.Base(absolute), name)})
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

func (p params) paths() ([]string, error) {
	files, err := p.declared()
	paths, taken := make([]string, len(files)), map[string]string{}
	for i, file := range files {
		top, _, _ := strings.Cut(filepath.ToSlash(file.name), "/")
		if slices.Contains([]string{taskFile, inputsDir, outputsDir, warningsFile, skipFile}, top) {
			return nil, fmt.Errorf("%s: the script's folder has a %s of its own; rename yours", file.path, top)
		}
		if other, clash := taken[file.name]; clash {
			return nil, fmt.Errorf("%s and %s would both be %s in the script's folder; rename one, or list it once", other, file.path, file.name)
		}
		paths[i], taken[file.name] = file.path, file.path
	}
	return paths, err
}

// brief is task.json.
type brief struct {
	Params map[string]json.RawMessage `json:"params"`
	// Seed has 31 bits, to suit R. SeedHex has all 256.
	Seed    uint32            `json:"seed"`
	SeedHex string            `json:"seed_hex"`
	Labels  map[string]string `json:"labels"`
	Inputs  map[string]string `json:"inputs"`
	Outputs map[string]string `json:"outputs"`
}

func (p params) fileOf(folder, port string) string { return folder + "/" + port + "." + p.Format }

// furnish puts into dir all that the script may read.
func furnish(dir string, t *stage.Task, p params) error {
	seed := t.Seed()
	b := brief{
		Params: map[string]json.RawMessage{}, Seed: binary.BigEndian.Uint32(seed[:]) >> 1, SeedHex: hex.EncodeToString(seed[:]),
		Labels: map[string]string{}, Inputs: map[string]string{}, Outputs: map[string]string{},
	}
	maps.Copy(b.Params, p.Params)
	for _, label := range t.Labels() {
		b.Labels[label.Name] = label.Value
	}
	for _, o := range p.Outputs {
		b.Outputs[o.Name] = p.fileOf(outputsDir, o.Name)
	}
	err := errors.Join(os.Mkdir(filepath.Join(dir, inputsDir), 0o777), os.Mkdir(filepath.Join(dir, outputsDir), 0o777))
	for _, port := range p.Inputs {
		b.Inputs[port] = p.fileOf(inputsDir, port)
		err = errors.Join(err, create(filepath.Join(dir, b.Inputs[port]), func(w *bufio.Writer) error {
			if p.Format == "arrow" {
				return t.Input(port).WriteArrow(w)
			}
			return csv.WriteForProgram(w, t.Input(port))
		}))
	}
	return errors.Join(err, placeFiles(dir, p), create(filepath.Join(dir, taskFile), func(w *bufio.Writer) error { return json.NewEncoder(w).Encode(b) }))
}

// placeFiles links the declared files. An interpreted script is copied, or Python
// would follow the link and import undeclared modules from beside the original.
func placeFiles(dir string, p params) error {
	files, err := p.declared()
	for i := 0; err == nil && i < len(files); i++ {
		err = place(files[i].path, filepath.Join(dir, files[i].name), i > 0 || p.Script == "" || p.interpreter() == nil)
	}
	return err
}

func place(from, to string, link bool) error {
	from, err := filepath.Abs(from)
	if err = errors.Join(err, os.MkdirAll(filepath.Dir(to), 0o777)); err != nil || (link && os.Symlink(from, to) == nil) {
		return err
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	return create(to, func(w *bufio.Writer) error { _, err := io.Copy(w, source); return err })
}

func create(path string, write func(*bufio.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	return errors.Join(write(buffer), buffer.Flush(), file.Close())
}
