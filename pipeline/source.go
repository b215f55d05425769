// Package pipeline is the runner: it plans, caches and runs a DAG of stages, and
// knows no finance. Stages see only its packages stage and table.
package pipeline

import "embed"

// Source enters code fingerprints and the reference.
//
//go:embed *
var Source embed.FS
