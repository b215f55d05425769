// Package experiments holds the built-in experiments.
package experiments

import "embed"

// Files has a folder for each paper, with its experiment.yaml, and the folders common and examples.
//
//go:embed *
var Files embed.FS
