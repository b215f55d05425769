package exec

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/script"
)

var pathLike = regexp.MustCompile(`[\pL\pN_./+-]+`)

// namedBeside lists, relative to a script's folder, the files in and under it that the script's text names.
// Of a path such as $HERE/lib/common.sh every ending is tried, since its start may be a variable.
func namedBeside(path string) (names []string) {
	if !script.Is(path) {
		return nil
	}
	text, _ := os.ReadFile(path) // the runner words a file that cannot be read
	for line := range strings.Lines(string(text)) {
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		for _, word := range pathLike.FindAllString(line, -1) {
			if name := existingEnding(filepath.Dir(path), word); name != "" {
				names = append(names, name)
			}
		}
	}
	return names
}

// existingEnding returns the longest ending of a path that is a file under dir, if any is.
// A path into the task's own folders has none, nor has an absolute one that leads to a file by itself.
func existingEnding(dir, path string) string {
	if _, err := os.Stat(path); err == nil && filepath.IsAbs(path) {
		return ""
	}
	for path != "" && !reserved(path) {
		info, err := os.Stat(filepath.Join(dir, path))
		if err == nil && info.Mode().IsRegular() && filepath.IsLocal(path) {
			return filepath.Clean(path)
		}
		_, path, _ = strings.Cut(path, "/")
	}
	return ""
}
