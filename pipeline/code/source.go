package code

import (
	"bytes"
	"go/parser"
	"go/scanner"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
)

const hashLength = 24

// source is one package.
type source struct {
	hash    string
	imports []string
	// incomplete means that the package embeds a file which the tree lacks.
	incomplete bool
}

// Files with these extensions count even if no directive embeds them: the toolchain
// reads them, or they are data. Others are editors' backups, profiles and the like.
var countedExtensions = []string{
	".go", ".s", ".S", ".h", ".inc", ".c", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".hxx", ".m", ".f", ".f90", ".syso",
	".csv", ".json", ".txt", ".yaml", ".yml", ".tmpl", ".tex", ".html", ".css", ".ttf", ".bin", ".gz",
}

// readPackage hashes a package's files, those of its subfolders that hold data and no
// code, and all that it embeds. Tests do not count. It returns nil if there is no Go file.
func readPackage(tree fs.FS, dir string) *source {
	if !holdsGo(tree, dir) {
		return nil
	}
	names, err := ownFiles(tree, dir)
	if err != nil {
		return nil
	}
	var found source
	var patterns []string
	contents := map[string][]byte{}
	for _, name := range names {
		content, err := fs.ReadFile(tree, name)
		if err != nil {
			return nil
		}
		switch path.Ext(name) {
		case ".go":
			found.imports = append(found.imports, importsOf(content)...)
			patterns = append(patterns, embedPatterns(content)...)
			content = goTokens(content)
		case ".s":
			content = assemblyWords(content)
		}
		contents[name] = content
	}
	for _, pattern := range patterns {
		if !addEmbedded(contents, tree, dir, pattern) {
			found.incomplete = true
		}
	}
	var recipe cache.Recipe
	for _, name := range slices.Sorted(maps.Keys(contents)) {
		recipe.Add(strings.TrimPrefix(name, dir+"/"), string(contents[name]))
	}
	found.hash = string(recipe.Key()[:hashLength])
	return &found
}

func ownFiles(tree fs.FS, dir string) ([]string, error) {
	var names []string
	err := fs.WalkDir(tree, dir, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != dir && (entry.Name() == "testdata" || holdsGo(tree, name)):
			return fs.SkipDir
		case !entry.IsDir() && !strings.HasSuffix(name, "_test.go") && slices.Contains(countedExtensions, path.Ext(name)):
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

func holdsGo(tree fs.FS, dir string) bool {
	entries, _ := fs.ReadDir(tree, dir) // no folder, no Go
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".go") {
			return true
		}
	}
	return false
}

func importsOf(content []byte) []string {
	file, err := parser.ParseFile(token.NewFileSet(), "", content, parser.ImportsOnly|parser.SkipObjectResolution)
	if err != nil {
		return nil // the compiler did not see this file either
	}
	var imports []string
	for _, spec := range file.Imports {
		if name, err := strconv.Unquote(spec.Path.Value); err == nil {
			imports = append(imports, name)
		}
	}
	return imports
}

// goTokens drops comments and layout, which includes a comma or semicolon before
// a closing bracket. Directives stay.
func goTokens(content []byte) []byte {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(content)), content, nil, scanner.ScanComments)
	tokens := make([]byte, 0, len(content))
	separator := token.ILLEGAL
	for {
		_, kind, text := s.Scan()
		switch {
		case kind == token.EOF:
			return tokens
		case kind == token.COMMENT && !strings.HasPrefix(text, "//go:"):
			continue
		case separator != token.ILLEGAL && kind != token.RPAREN && kind != token.RBRACE && kind != token.RBRACK:
			tokens = append(tokens, byte(separator), 0)
		}
		separator = token.ILLEGAL
		if kind == token.COMMA || kind == token.SEMICOLON {
			separator = kind
		} else {
			tokens = append(tokens, byte(kind))
			tokens = append(tokens, text...)
			tokens = append(tokens, 0)
		}
	}
}

func assemblyWords(content []byte) []byte {
	var words []byte
	for line := range bytes.Lines(content) {
		if !bytes.HasPrefix(line, []byte("//go:")) {
			line, _, _ = bytes.Cut(line, []byte("//"))
		}
		if fields := bytes.Fields(line); len(fields) > 0 {
			words = append(append(words, bytes.Join(fields, []byte(" "))...), '\n')
		}
	}
	return words
}
