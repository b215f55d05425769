// Package stages links every built-in stage into a program that imports it.
package stages

// Each import registers its package's stages.
import (
	_ "github.com/tickpaper/tickpaper/stages/clean"
	_ "github.com/tickpaper/tickpaper/stages/compare"
	_ "github.com/tickpaper/tickpaper/stages/deseasonalize/diurnal"
	_ "github.com/tickpaper/tickpaper/stages/estimate/acd"
	_ "github.com/tickpaper/tickpaper/stages/estimate/acf"
	_ "github.com/tickpaper/tickpaper/stages/estimate/fixedk"
	_ "github.com/tickpaper/tickpaper/stages/estimate/kyle"
	_ "github.com/tickpaper/tickpaper/stages/estimate/msaci"
	_ "github.com/tickpaper/tickpaper/stages/estimate/msmd"
	_ "github.com/tickpaper/tickpaper/stages/estimate/ols"
	_ "github.com/tickpaper/tickpaper/stages/estimate/probit"
	_ "github.com/tickpaper/tickpaper/stages/estimate/spotvol"
	_ "github.com/tickpaper/tickpaper/stages/montecarlo"
	_ "github.com/tickpaper/tickpaper/stages/plot"
	_ "github.com/tickpaper/tickpaper/stages/read"
	_ "github.com/tickpaper/tickpaper/stages/sample/durations"
	_ "github.com/tickpaper/tickpaper/stages/sample/intervals"
	_ "github.com/tickpaper/tickpaper/stages/simulate/tape"
	_ "github.com/tickpaper/tickpaper/stages/simulate/bursts"
	_ "github.com/tickpaper/tickpaper/stages/tabulate"
	_ "github.com/tickpaper/tickpaper/stages/test/density"
	_ "github.com/tickpaper/tickpaper/stages/test/ljungbox"
	_ "github.com/tickpaper/tickpaper/stages/verbs"
)
