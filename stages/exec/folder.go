package exec

import (
	"bufio"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"syscall"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/internal/text/script"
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

// placeFiles puts the task's files into its folder.
func placeFiles(dir string, p params) error {
	files, err := p.taskFiles()
	if err != nil {
		return err
	}
	for _, file := range files {
		if file.name == "" {
			continue
		}
		if err := place(file.path, filepath.Join(dir, file.name)); err != nil {
			return err
		}
	}
	return nil
}

// largestCopy is the size over which a file that is no script is linked.
const largestCopy = 1 << 20

// place copies a file that may be code, since an interpreter would follow a link and find undeclared
// code beside the original. It links large files, and binaries, whose libraries may lie beside them.
func place(from, to string) error {
	from, err := filepath.Abs(from)
	if err != nil {
		return err
	}
	info, err := os.Stat(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	link := !script.Is(from) && (info.Size() > largestCopy || script.IsBinary(from))
	if link && os.Symlink(from, to) == nil {
		return nil
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	// A process forked while the copy is open would keep it from being executed (ETXTBSY).
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	err = create(to, func(w *bufio.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
	if err != nil {
		return err
	}
	return os.Chmod(to, info.Mode().Perm()|0o600)
}

func create(path string, write func(*bufio.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	return errors.Join(write(buffer), buffer.Flush(), file.Close())
}
