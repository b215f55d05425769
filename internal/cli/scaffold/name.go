package scaffold

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/spec"
)

var nameLine = regexp.MustCompile(`(?m)^name: (\S+)`)

// AvoidName names the experiment after its folder if its own name is in use in the working
// directory, since two specs of one name cannot share a results folder. It returns the name
// that was taken and the new one, or empty texts.
func (f Files) AvoidName(dir string) (taken, name string) {
	match := nameLine.FindSubmatch(f[mainSpec])
	if match == nil {
		return "", ""
	}
	taken = string(match[1])
	name = filepath.Base(dir)
	used := namesInUse(filepath.Dir(filepath.Clean(dir)))
	if !slices.Contains(used, taken) || slices.Contains(used, name) || spec.CheckName(spec.Pos{}, "", name) != nil {
		return "", ""
	}
	f[mainSpec] = nameLine.ReplaceAllLiteral(f[mainSpec], []byte(`name: "`+name+`"`))
	return taken, name
}

// namesInUse lists the names of the results in the working directory, and of the specs there and in the folders under parent.
func namesInUse(parent string) (names []string) {
	written, _ := filepath.Glob(filepath.Join("results", "*", "*")) // the pattern is well formed
	for _, dir := range written {
		names = append(names, filepath.Base(dir))
	}
	specs := []string{mainSpec}
	neighbours, _ := os.ReadDir(parent) // it may not exist yet
	for _, entry := range neighbours {
		specs = append(specs, filepath.Join(parent, entry.Name(), mainSpec))
	}
	for _, path := range specs {
		if e, err := spec.Load(path, spec.DefaultProfile); err == nil {
			names = append(names, e.Name)
		}
	}
	return names
}
