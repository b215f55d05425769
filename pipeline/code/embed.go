package code

import (
	"bytes"
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"
)

var patternSyntax = regexp.MustCompile("\"(?:[^\"\\\\]|\\\\.)*\"|`[^`]*`|\\S+")

// embedPatterns lists the patterns in a Go file's embed directives.
func embedPatterns(content []byte) []string {
	var patterns []string
	for line := range bytes.Lines(content) {
		arguments, isDirective := bytes.CutPrefix(bytes.TrimSpace(line), []byte("//go:embed"))
		if !isDirective {
			continue
		}
		for _, pattern := range patternSyntax.FindAllString(string(arguments), -1) {
			if unquoted, err := strconv.Unquote(pattern); err == nil {
				pattern = unquoted
			}
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

// addEmbedded reads the files that a pattern embeds into contents, and reports whether the tree has them all.
func addEmbedded(contents map[string][]byte, tree fs.FS, dir, pattern string) bool {
	pattern, withHidden := strings.CutPrefix(pattern, "all:")
	names, err := embeddedFiles(tree, dir, pattern, withHidden)
	if err != nil || len(names) == 0 {
		return false
	}
	sawHidden := false
	for _, name := range names {
		sawHidden = sawHidden || hidden(name)
		if _, done := contents[name]; done {
			continue
		}
		content, err := fs.ReadFile(tree, name)
		if err != nil {
			return false
		}
		contents[name] = content
	}
	// A tree that was embedded without "all:" lacks hidden files, and cannot tell that it does.
	return sawHidden || !withHidden
}

// embeddedFiles follows the rules of package embed: a folder stands for the files in it, hidden ones apart.
func embeddedFiles(tree fs.FS, dir, pattern string, withHidden bool) ([]string, error) {
	matches, err := fs.Glob(tree, path.Join(dir, pattern))
	if err != nil {
		return nil, err
	}
	var names []string
	for _, match := range matches {
		err := fs.WalkDir(tree, match, func(name string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			leftOut := name != match && hidden(name) && !withHidden
			if leftOut && entry.IsDir() {
				return fs.SkipDir
			}
			if !leftOut && !entry.IsDir() {
				names = append(names, name)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

func hidden(name string) bool {
	base := path.Base(name)
	return strings.HasPrefix(base, ".") || strings.HasPrefix(base, "_")
}
