// Package script tells the text of a program from data.
package script

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var extensions = []string{".r", ".py", ".jl", ".m", ".do", ".sh", ".go", ".js", ".pl", ".stan", ".c", ".cpp", ".h"}

// Is reports whether a file starts with #!, or has a language's extension and is not a table of numbers.
// The extension alone proves nothing: 600000.SH is a stock.
func Is(path string) bool {
	text := head(path)
	if bytes.HasPrefix(text, []byte("#!")) {
		return true
	}
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) && !LooksLikeData(path)
}

// IsPython reports whether a file's extension or its #! line names Python.
func IsPython(path string) bool {
	if strings.EqualFold(filepath.Ext(path), ".py") {
		return true
	}
	first, _, _ := bytes.Cut(head(path), []byte("\n"))
	return bytes.HasPrefix(first, []byte("#!")) && bytes.Contains(first, []byte("python"))
}

// IsBinary reports whether a file's start holds a zero byte.
func IsBinary(path string) bool { return bytes.IndexByte(head(path), 0) >= 0 }

// LooksLikeData reports whether a file is binary, or a quarter of its start is digits.
func LooksLikeData(path string) bool {
	const leastDigits = 12 // a line such as K=22 is no table
	text := head(path)
	digits := 0
	for _, c := range text {
		if '0' <= c && c <= '9' {
			digits++
		}
	}
	return bytes.IndexByte(text, 0) >= 0 || (digits >= leastDigits && 4*digits >= len(text))
}

// head returns the start of a file, or nothing if it cannot be read.
func head(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // opening a pipe would wait
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	text, _ := io.ReadAll(io.LimitReader(file, 8<<10)) // what was read will do
	return text
}
