package spotvol

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	maxNewsTypes = 20
	// maxBandValues bounds the paths that are held for the smoothed band, to 1 GB.
	maxBandValues = 250_000_000
	// A greater share of empty blocks, or fewer others in a day, gets a notice.
	mostEmptyBlocks = 0.2
	leastBlocksADay = 2
)

func readSeries(t *stage.Task, p fitParams) (Series, error) {
	in := t.Input("blocks")
	_, variance, err := fit.Choose(in, p.Column, "variance")
	if err != nil {
		return Series{}, err
	}
	if err := fit.CheckOneSeries(in); err != nil {
		return Series{}, err
	}
	n := len(variance)
	if n < minObservations {
		return Series{}, stage.Skip("%v: there are %d, and the model needs %d", errTooFew, n, minObservations)
	}
	if 2*p.BandDraws*n > maxBandValues {
		return Series{}, stage.BadParam("band_draws", "%d blocks allow at most %d; lower it, or fit by month", n, maxBandValues/(2*n))
	}
	s := Series{Variance: variance, K: slices.Repeat([]int{p.K}, n), Position: make([]float64, n), Lags: p.Lags}
	for i := range n {
		s.Position[i] = float64(i%p.PerDay+1) / float64(p.PerDay)
	}
	if in.Has("position") {
		if s.Position, err = in.Floats("position"); err != nil {
			return s, err
		}
	}
	if in.Has("k") {
		if s.K, err = readK(in); err != nil {
			return s, err
		}
	}
	if c := in.Find("time"); c != nil && c.Kind() == table.Time {
		for i := 1; i < n; i++ {
			if c.Compare(i-1, i) >= 0 {
				return s, fmt.Errorf("row %d: the time does not advance; the blocks must be one symbol's, in time order", i+1)
			}
		}
	}
	if p.model().Announcements {
		s.News, err = readNews(t, in)
	}
	return s, err
}

// warnOfEmptyBlocks says where the fitted variance rests on the model and not on data.
func warnOfEmptyBlocks(t *stage.Task, variance []float64) {
	if share := float64(countEmpty(variance)) / float64(len(variance)); share > mostEmptyBlocks {
		t.Warn("%.0f %% of the blocks are empty, and their variance is inferred from the others; lengthen the returns or the blocks", 100*share)
	}
	days, err := ticktable.Dates(t.Input("blocks"))
	if err != nil || len(variance) <= leastBlocksADay*len(days) { // the model needs no dates
		return
	}
	ticktable.WarnOfDays(t, "days with at most one block that has a variance get theirs from other days", days, func(d int) bool {
		return days[d].Len()-countEmpty(variance[days[d].From:days[d].To]) < leastBlocksADay
	})
}

func countEmpty(variance []float64) int {
	count := 0
	for _, v := range variance {
		if !(v > 0) {
			count++
		}
	}
	return count
}

func readK(in *table.Table) ([]int, error) {
	values, err := in.Floats("k")
	k := make([]int, len(values))
	for i, value := range values {
		switch {
		case math.IsNaN(value):
		case value != math.Trunc(value) || value < 0 || value > math.MaxInt32:
			return nil, fmt.Errorf("row %d: k is %v, which is no number of returns", i+1, value)
		default:
			k[i] = int(value)
		}
	}
	return k, err
}

// readNews gives each announcement the first block that ends after it, so one made while
// the market is shut acts from the next opening. Those before the sample's first day are left out.
func readNews(t *stage.Task, blocks *table.Table) ([]News, error) {
	calendar := t.Input("announcements")
	if calendar == nil {
		return nil, stage.Skip("needs a calendar on the input announcements")
	}
	ends, err := timeColumn(blocks, "blocks")
	if err != nil {
		return nil, err
	}
	times, err := timeColumn(calendar, "announcements")
	if err != nil {
		return nil, err
	}
	if times.Len() > 0 && times.Location().String() == "UTC" && ends.Location().String() != "UTC" {
		t.Warn("the calendar's times were read as UTC, and the blocks' are in %s; if the calendar is in local time, give read.table its zone", ends.Zone())
	}
	year, month, day := time.Unix(0, ends.Ints()[0]).In(ends.Location()).Date()
	first := market.Instant(ends.Location(), market.DateOf(year, month, day), 0)
	var news []News
	for row, at := range times.Ints() {
		block, _ := slices.BinarySearch(ends.Ints(), at+1)
		if at < first || block == blocks.Len() {
			continue
		}
		name := ""
		if types := calendar.Find("type"); types != nil {
			name = types.Text(row)
		}
		q := slices.IndexFunc(news, func(n News) bool { return n.Name == name })
		if q < 0 {
			q, news = len(news), append(news, News{Name: name})
		}
		if len(news) > maxNewsTypes {
			return nil, fmt.Errorf("announcements, row %d: %q is one more than the limit of %d types", row+1, name, maxNewsTypes)
		}
		if !slices.Contains(news[q].Blocks, block) { // section 4.1.4 has an indicator, not a count
			news[q].Blocks = append(news[q].Blocks, block)
		}
	}
	if len(news) == 0 {
		t.Warn("no announcement falls within the sample, so the model has no announcement effect")
	}
	return news, nil
}

func timeColumn(t *table.Table, port string) (*table.Column, error) {
	c, err := t.Column("time")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", port, err)
	}
	if c.Kind() != table.Time && c.Len() > 0 {
		return nil, fmt.Errorf("%s: the column time holds %s; it must hold dates with times of day, as in 2025-07-30 14:00:00", port, c.Kind())
	}
	if c.Len() == 0 {
		return table.TimeColumn("time", nil, "UTC"), nil
	}
	if row := slices.Index(c.Ints(), table.MissingInt); row >= 0 {
		return nil, fmt.Errorf("%s, row %d: the time is missing", port, row+1)
	}
	return c, nil
}
