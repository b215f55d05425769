package modeltest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func (c *checker) noLookAhead(tb testing.TB) {
	train, with := c.split()
	c.unmovedUntil(tb, train+outOfSample/2, with)
}

// unmovedUntil changes all that is unknown at one origin, and checks that nothing said until then moves.
// It returns the outputs on the unchanged data.
func (c *checker) unmovedUntil(tb testing.TB, origin int, with string) map[string]*table.Table {
	changed := c.scaled(origin, 3)
	for _, name := range c.Regressors {
		changed = mapped(changed, name, func(row int, z float64) float64 {
			if row > origin { // a row's regressors are known before its duration
				return z + 1
			}
			return z
		})
	}
	got := c.fit(tb, changed, with).Outputs
	want := c.fit(tb, c.data, with).Outputs
	same(tb, "estimates", got["estimates"], want["estimates"], "value", "se")
	row := origin - (c.N - want["fitted"].Len()) // fitted begins with the first window
	same(tb, "earlier rows", got["fitted"].Slice(0, row), want["fitted"].Slice(0, row), c.mean, "pit", "logdensity")
	same(tb, "the first changed row", got["fitted"].Slice(row, row+1), want["fitted"].Slice(row, row+1), c.mean)
	if floats(tb, got["fitted"], c.mean)[row+1] == floats(tb, want["fitted"], c.mean)[row+1] {
		tb.Error("the mean ignores the rows after train")
	}
	var earlier []bool
	for _, seen := range floats(tb, want["forecasts"], "origin") {
		earlier = append(earlier, int(seen) <= origin)
	}
	same(tb, "earlier forecasts", got["forecasts"].Filter(earlier), want["forecasts"].Filter(earlier), "forecast")
	return want
}

// refits checks that a rolling study of two fits does not look ahead, and that its second is the fit to that window.
func (c *checker) refits(tb testing.TB) {
	const every = outOfSample / 2
	train, split := c.split()
	window := train - 10
	second := train + every
	got := c.unmovedUntil(tb, second, fmt.Sprintf("%s, refit: %d, window: %d", split, every, window))
	testkit.Near(tb, "fits", floats(tb, got["summary"], "fits")[0], 2, 0)
	testkit.Near(tb, "n", floats(tb, got["summary"], "n")[0], float64(window), 0)
	terms := len(c.Truth)
	same(tb, "the first fit", got["refits"].Slice(0, terms), got["estimates"], "name", "value")

	want := c.fit(tb, c.data.Slice(second-window, c.N), entry("train", window)).Outputs
	se := floats(tb, want["estimates"], "se")
	for i, value := range floats(tb, want["estimates"], "value") {
		testkit.Near(tb, "refit of "+c.Truth[i].Name, floats(tb, got["refits"], "value")[terms+i], value, se[i]/1000)
	}
	forecasts := floats(tb, got["forecasts"], "forecast")
	for i, value := range floats(tb, want["forecasts"], "forecast") {
		testkit.Near(tb, "forecast after the refit", forecasts[every+i], value, 1e-4*value)
	}
	if slices.ContainsFunc(got["forecasts"].Find("note").Strings()[:outOfSample], func(note string) bool { return note != "" }) {
		tb.Error("a forecast one step ahead has a note")
	}
}
