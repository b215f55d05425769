package plot

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A tick is a labelled place on an axis's own scale.
type tick struct {
	at    float64
	label label.Label
}

// ticks marks the axis in at most about the given number of intervals.
func (s *scale) ticks(intervals float64) []tick {
	low, high := s.ends()
	var ticks []tick
	switch {
	case !s.used:
	case s.unit == categories:
		for i, shown := range s.categories {
			ticks = append(ticks, tick{float64(i), shown})
		}
	case s.Ticks != nil:
		for _, x := range s.Ticks {
			if at := s.transform(x); low <= at && at <= high {
				ticks = append(ticks, tick{at, s.chosenLabel(x)})
			}
		}
	case s.Log:
		return logTicks(low, high, intervals)
	case s.unit != numbers && s.unit != "" || s.Format == "clock":
		return s.timeTicks(low, high, intervals)
	default:
		step := roundStep((high - low) / intervals)
		if !s.fractional && s.high-s.low > 1 {
			step = max(step, 1)
		}
		return evenTicks(low, high, step, s.Format == "percent")
	}
	return ticks
}

func (s *scale) chosenLabel(x float64) label.Label {
	switch s.Format {
	case "clock":
		return label.Literal(time.Unix(int64(x), 0).UTC().Format("15:04"))
	case "percent":
		return signed(strconv.FormatFloat(100*x, 'g', 10, 64) + "%")
	}
	return signed(table.FormatFloat(x))
}

func signed(number string) label.Label {
	return label.Literal(strings.ReplaceAll(number, "-", "−"))
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= x*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

// multiples lists the multiples of step between low and high.
func multiples(low, high, step float64) []float64 {
	first := math.Ceil(low/step - 1e-9)
	var values []float64
	for k := 0.0; k <= math.Floor(high/step+1e-9)-first && k < 1000; k++ {
		values = append(values, (first+k)*step)
	}
	return values
}

func evenTicks(low, high, step float64, percent bool) []tick {
	factor, suffix := 1.0, ""
	if percent {
		factor, suffix = 100, "%"
	}
	exponent := 0
	if size := factor * max(math.Abs(low), math.Abs(high)); size >= 1e7 || size < 1e-3 {
		exponent = int(math.Floor(math.Log10(size)))
	}
	factor /= math.Pow10(exponent)
	decimals := max(int(math.Ceil(-math.Log10(step*factor)-1e-9)), 0)
	var ticks []tick
	for _, x := range multiples(low, high, step) {
		shown := signed(strconv.FormatFloat(x*factor, 'f', decimals, 64))
		if exponent != 0 && x == 0 {
			shown = label.Literal("0")
		} else if exponent != 0 {
			shown = append(append(shown, label.Literal("×")...), powerOfTen(exponent)...)
		}
		ticks = append(ticks, tick{x, append(shown, label.Literal(suffix)...)})
	}
	return ticks
}

func powerOfTen(exponent int) label.Label {
	return label.Label{{Text: "10"}, {Text: signed(strconv.Itoa(exponent))[0].Text, Script: label.Superscript}}
}

func logTicks(low, high, intervals float64) []tick {
	var ticks []tick
	if high-low < 0.8 {
		from, to := math.Pow(10, low), math.Pow(10, high)
		for _, t := range evenTicks(from, to, roundStep((to-from)/intervals), false) {
			ticks = append(ticks, tick{math.Log10(t.at), t.label})
		}
		return ticks
	}
	mantissas, step := []float64{1}, math.Ceil((high-low)/intervals)
	if 3*(high-low) <= intervals || high-low < 2 {
		mantissas = []float64{1, 2, 5}
	}
	for _, power := range multiples(math.Floor(low), high, step) {
		for _, m := range mantissas {
			shown := powerOfTen(int(power))
			if low > -4 && high < 5 {
				shown = label.Literal(strconv.FormatFloat(m*math.Pow10(int(power)), 'f', max(-int(power), 0), 64))
			} else if m > 1 {
				shown = append(label.Literal(table.FormatFloat(m)+"×"), shown...)
			}
			if at := power + math.Log10(m); low-1e-9 <= at && at <= high+1e-9 {
				ticks = append(ticks, tick{at, shown})
			}
		}
	}
	return ticks
}

var clockSteps = []float64{1, 2, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, secondsADay, 2 * secondsADay, 7 * secondsADay, 14 * secondsADay}

func (s *scale) timeTicks(low, high, intervals float64) []tick {
	least := (high - low) / intervals
	if s.unit == dates {
		least = max(least, secondsADay)
	}
	for _, step := range clockSteps {
		if step < least {
			continue
		}
		const monday = 4 * secondsADay // 5 January 1970
		var ticks []tick
		for _, x := range multiples(low-monday, high-monday, step) {
			moment, layout := time.Unix(int64(x+monday), 0).UTC(), "15:04"
			newDay := len(ticks) == 0 || int64(x)%secondsADay == 0
			switch {
			case step >= secondsADay && len(ticks) == 0:
				layout = "2 Jan 2006"
			case step >= secondsADay:
				layout = "2 Jan"
			case step < 60:
				layout = time.TimeOnly
			case s.unit == times && newDay && high-low > secondsADay/2:
				layout = "2 Jan 15:04"
			}
			ticks = append(ticks, tick{x + monday, label.Literal(moment.Format(layout))})
		}
		return ticks
	}
	return monthTicks(low, high, least/(30.4*secondsADay))
}

func monthTicks(low, high, leastMonths float64) []tick {
	step, layout := 12*max(roundStep(leastMonths/12), 1), "2006"
	for _, months := range []float64{6, 3, 2, 1} {
		if months >= leastMonths {
			step, layout = months, "Jan 2006"
		}
	}
	month := func(x float64) float64 {
		moment := time.Unix(int64(x), 0).UTC()
		return float64(12*moment.Year() + int(moment.Month()) - 1)
	}
	var ticks []tick
	for _, m := range multiples(month(low), month(high), step) {
		if first := time.Date(0, time.Month(m+1), 1, 0, 0, 0, 0, time.UTC); float64(first.Unix()) >= low {
			ticks = append(ticks, tick{float64(first.Unix()), label.Literal(first.Format(layout))})
		}
	}
	return ticks
}
