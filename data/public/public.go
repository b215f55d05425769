// Package public holds lists of tick files that anybody may download.
package public

import _ "embed"

// Lean2013 lists a week of IBM, AIG and SPY in QuantConnect's LEAN repository.
//
//go:embed lean-2013.yaml
var Lean2013 string
