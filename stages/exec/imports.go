package exec

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/script"
)

// withNeeds adds the files that others need from beside them, and so on for those. They keep their
// places relative to the file that needs them. One that is missed is not in the folder, so its use fails.
func withNeeds(files []userFile) []userFile {
	placed := map[string]bool{}
	listed := map[string]bool{}
	for _, file := range files {
		placed[file.name] = true
		listed[file.path] = true
	}
	for i := 0; i < len(files); i++ {
		user := files[i]
		for _, name := range user.needs() {
			file := userFile{path: filepath.Join(filepath.Dir(user.path), name), brings: user.brings}
			known := listed[file.path]
			if user.name != "" {
				file.name = filepath.Join(filepath.Dir(user.name), name)
				known = placed[file.name] || reserved(file.name)
			}
			if !known {
				placed[file.name] = true
				listed[file.path] = true
				files = append(files, file)
			}
		}
	}
	return files
}

// needs lists, relative to the file's folder, the modules that it imports and the files that it brings.
func (f userFile) needs() (names []string) {
	dir := filepath.Dir(f.path)
	if script.IsPython(f.path) {
		for _, module := range importedBy(f.path) {
			names = append(names, filesOfModule(dir, module)...)
		}
	}
	if !f.brings {
		return names
	}
	for _, name := range namedBeside(f.path) {
		// A script that runs where it lies may write to a file beside it, so only code counts there.
		if f.name != "" || script.Is(filepath.Join(dir, name)) {
			names = append(names, name)
		}
	}
	return names
}

var importStatement = regexp.MustCompile(`(?m)(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+import\b|import[ \t]+([\w., \t]+))`)

// importedBy lists the top-level names that a Python file imports.
func importedBy(path string) (modules []string) {
	text, _ := os.ReadFile(path) // the runner words a file that cannot be read
	for _, match := range importStatement.FindAllStringSubmatch(string(text), -1) {
		for clause := range strings.SplitSeq(match[1]+match[2], ",") {
			dotted, _, _ := strings.Cut(strings.TrimSpace(clause), " ")
			if module, _, _ := strings.Cut(dotted, "."); module != "" {
				modules = append(modules, module)
			}
		}
	}
	return modules
}

// filesOfModule lists, relative to dir, a module's file or the Python files of a package.
func filesOfModule(dir, module string) (names []string) {
	if info, err := os.Stat(filepath.Join(dir, module+".py")); err == nil && !info.IsDir() {
		names = append(names, module+".py")
	}
	inside, _ := filesUnder(filepath.Join(dir, module)) // most modules are no folder here
	for _, name := range inside {
		if filepath.Ext(name) == ".py" {
			names = append(names, filepath.Join(module, name))
		}
	}
	return names
}
