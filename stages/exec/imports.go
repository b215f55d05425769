package exec

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/script"
)

// withImports adds the modules and packages that Python files import from beside them, and so on for those.
// They keep their places relative to the importer. One that is missed is not in the folder, so its import fails.
func withImports(files []userFile) []userFile {
	placed := map[string]bool{}
	listed := map[string]bool{}
	for _, file := range files {
		placed[file.name] = true
		listed[file.path] = true
	}
	for i := 0; i < len(files); i++ {
		importer := files[i]
		if !script.IsPython(importer.path) {
			continue
		}
		dir := filepath.Dir(importer.path)
		for _, module := range importedBy(importer.path) {
			for _, name := range filesOfModule(dir, module) {
				file := userFile{path: filepath.Join(dir, name)}
				known := listed[file.path]
				if importer.name != "" {
					file.name = filepath.Join(filepath.Dir(importer.name), name)
					known = placed[file.name] || reserved(file.name)
				}
				if !known {
					placed[file.name] = true
					listed[file.path] = true
					files = append(files, file)
				}
			}
		}
	}
	return files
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
