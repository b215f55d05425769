// Package pipeline is the runner: it plans, caches and runs a DAG of stages, and
// knows no finance. Stages see only its packages stage and table.
package pipeline

import "embed"

// Source holds the packages that enter code fingerprints or the reference.
//
//go:embed stage table task plan
var Source embed.FS
