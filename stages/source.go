package stages

import "embed"

// Source gives the stages their code fingerprints and their reference pages.
//
//go:embed *
var Source embed.FS
