// Package app is the tickpaper command, for programs that add stages of their own.
package app

import (
	"io/fs"
	"os"

	"github.com/tickpaper/tickpaper/internal/cli"
)

// Source is the embedded source of packages that register stages. With it, editing
// one reruns only its stages; without it, any change to the program reruns them.
// Embed whole folders, as in "//go:embed all:mystage". A package that embeds a file
// which Files lacks counts as one with no source.
type Source struct {
	// ImportPath is that of the folder at the root of Files.
	ImportPath string
	Files      fs.FS
}

// Main runs the command line with the built-in stages and all others that are registered, and exits.
func Main(sources ...Source) {
	trees := map[string]fs.FS{}
	for _, source := range sources {
		trees[source.ImportPath] = source.Files
	}
	os.Exit(cli.Main(os.Args[1:], trees))
}
