package exec

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/script"
)

// userFile is a file whose bytes enter the task's key.
type userFile struct {
	path string
	// name is its place in the task's folder. It is empty for a file that is used where it lies.
	name string
	// program marks the file that command starts.
	program bool
	// brings marks a file that nobody declared, which brings along the files that it names beside it.
	brings bool
}

// paths lists the files of the key.
func (p params) paths() ([]string, error) {
	files, err := p.taskFiles()
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.path
	}
	return paths, err
}

// taskFiles lists the declared files, and the user's other code that the command is seen to run.
func (p params) taskFiles() ([]userFile, error) {
	files, err := p.declared()
	if err != nil {
		return nil, err
	}
	taken := map[string]string{}
	for _, file := range files {
		if reserved(file.name) {
			return nil, fmt.Errorf("%s: the script's folder has a %s of its own; rename yours", file.path, topOf(file.name))
		}
		if other, clash := taken[file.name]; clash {
			return nil, fmt.Errorf("%s and %s would both be %s in the script's folder; rename one, or list it once", other, file.path, file.name)
		}
		taken[file.name] = file.path
	}
	files = append(files, p.ownProgram(taken)...)
	files = append(files, p.scriptsByAbsolutePath()...)
	return withNeeds(files), nil
}

func topOf(name string) string {
	top, _, _ := strings.Cut(filepath.ToSlash(name), "/")
	return top
}

func reserved(name string) bool {
	return slices.Contains([]string{taskFile, inputsDir, outputsDir, warningsFile, skipFile}, topOf(name))
}

// declared lists the script and its files.
func (p params) declared() (files []userFile, err error) {
	if p.Script != "" {
		files = append(files, userFile{path: string(p.Script), name: filepath.Base(string(p.Script))})
	}
	for _, given := range p.Files {
		root := string(given)
		if info, err := os.Stat(root); err != nil || !info.IsDir() { // the runner words a missing file
			files = append(files, userFile{path: root, name: filepath.Base(root)})
			continue
		}
		absolute, err := filepath.Abs(root)
		if err != nil {
			return nil, err
		}
		names, err := filesUnder(root)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			files = append(files, userFile{path: filepath.Join(root, name), name: filepath.Join(filepath.Base(absolute), name)})
		}
	}
	return files, nil
}

// filesUnder lists a folder's files at any depth, without hidden ones and Python's caches.
func filesUnder(root string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		hidden := entry.Name()[0] == '.' || entry.Name() == "__pycache__"
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if !hidden && !entry.IsDir() {
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

// installed matches the paths of interpreters and of the system's programs, which are in no key.
var installed = regexp.MustCompile(`^/(usr|bin|sbin|nix)/|(?i)/(python[\d.]*|pypy[\d.]*|Rscript|R|julia|(ba|da|z)?sh|perl|node|octave|matlab|uv|conda|(micro)?mamba)(\.exe)?$`)

// ownProgram finds the program of command if it is the user's: named by a path, or found under the
// working directory. A script named by a relative path runs as a copy in the task's folder.
func (p params) ownProgram(taken map[string]string) []userFile {
	if len(p.Command) == 0 {
		return nil
	}
	given := p.Command[0]
	path, err := findProgram(given)
	if err != nil { // launch words it
		return nil
	}
	byPath := filepath.Base(given) != given
	if isInstalled(path) || (!byPath && !underWorkingDirectory(path)) {
		return nil
	}
	file := userFile{path: path, program: true, brings: true}
	if byPath && !filepath.IsAbs(given) && script.Is(path) {
		file.name = filepath.Base(path)
		for taken[file.name] != "" || reserved(file.name) {
			file.name = "_" + file.name
		}
	}
	return []userFile{file}
}

// isInstalled does not take a project that lies under /usr for part of the system.
func isInstalled(path string) bool {
	if underWorkingDirectory(path) && strings.HasPrefix(path, "/usr/") {
		path = strings.TrimPrefix(path, "/usr")
	}
	return installed.MatchString(filepath.ToSlash(path))
}

func underWorkingDirectory(path string) bool {
	here, _ := os.Getwd() // without it nothing lies there
	relative, err := filepath.Rel(here, path)
	return err == nil && filepath.IsLocal(relative)
}

// shellWord matches a word of a shell line, or what stands between quotes.
var shellWord = regexp.MustCompile(`"([^"]*)"|'([^']*)'|([^\s"';|&<>()=]+)`)

// scriptsByAbsolutePath finds the scripts and programs that an argument or the shell line names by an absolute path.
func (p params) scriptsByAbsolutePath() (files []userFile) {
	var words []string
	if len(p.Command) > 0 {
		words = slices.Clone(p.Command[1:])
	}
	for _, line := range append(slices.Clone(words), p.Shell) { // an argument may be a line too, as for sh -c
		for _, match := range shellWord.FindAllStringSubmatch(line, -1) {
			words = append(words, expandHome(match[1]+match[2]+match[3]))
		}
	}
	slices.Sort(words)
	for _, word := range slices.Compact(words) {
		if !filepath.IsAbs(word) || isInstalled(word) {
			continue
		}
		info, err := os.Stat(word)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		if script.Is(word) || (info.Mode()&0o111 != 0 && script.IsBinary(word)) {
			files = append(files, userFile{path: word, brings: true})
		}
	}
	return files
}

func expandHome(word string) string {
	for _, prefix := range []string{"~/", "$HOME/", "${HOME}/"} {
		if rest, ok := strings.CutPrefix(word, prefix); ok {
			home, _ := os.UserHomeDir() // without it the word is no absolute path
			return filepath.Join(home, rest)
		}
	}
	return word
}
