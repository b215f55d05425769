// Ownstage is tickpaper with one more stage.
package main

import (
	"embed"

	"github.com/tickpaper/tickpaper/app"

	_ "example.com/ownstage/dispersion"
)

// The embedded source gives the stage its code fingerprint and its reference page.
//
//go:embed dispersion
var source embed.FS

func main() { app.Main(app.Source{ImportPath: "example.com/ownstage", Files: source}) }
