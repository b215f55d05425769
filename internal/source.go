// Package internal holds the source of the shared packages.
package internal

import "embed"

// Source enters the code fingerprints of the stages that import these packages.
//
//go:embed *
var Source embed.FS
