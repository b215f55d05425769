package expr

import (
	"fmt"
	"math"
	"strings"
	"time"
)

var dateFunctions = map[string]*function{
	"year":    datePart(time.Time.Year),
	"quarter": datePart(func(t time.Time) int { return (int(t.Month()) + 2) / 3 }),
	"month":   datePart(func(t time.Time) int { return int(t.Month()) }),
	"day":     datePart(time.Time.Day),
	"weekday": datePart(func(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }),
	"hour":    datePart(time.Time.Hour),
	"minute":  datePart(time.Time.Minute),
	"second":  datePart(time.Time.Second),
	"time_of_day": ofMoment(Float, func(t time.Time) float64 {
		hour, minute, second := t.Clock()
		return float64(3600*hour+60*minute+second) + float64(t.Nanosecond())/1e9
	}),
	"date":        ofMoment(Date, dayNumber),
	"month_start": ofMoment(Date, func(t time.Time) float64 { return dayNumber(t) - float64(t.Day()-1) }),
	"year_month": {usage: "date", run: func(c call) (Vector, error) {
		c.args = append(c.args, Vector{Kind: String, Strings: []string{"%Y-%m"}})
		return formatTime(c)
	}},
	"format_time": {usage: "date, layout", run: formatTime},
}

// moments returns the first argument as dates or times. Text is read as a date or time, "2016-01" as its first day.
func (c call) moments() (Vector, error) {
	v := c.args[0]
	if v.Kind == String {
		return parseMoments(c.generateText(func(i int) string { return withoutOffset(v.Text(i)) }), Vector{Kind: Time})
	}
	if v.Kind < Date {
		return Vector{}, fmt.Errorf("needs a date or a time, found %s", v.Kind)
	}
	return v, nil
}

// withoutOffset leaves the reading of the clock, so that the date and hour of a text are the ones written in it.
func withoutOffset(text string) string {
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment.Format("2006-01-02T15:04:05.999999999")
	}
	return text
}

func ofMoment(kind Kind, f func(time.Time) float64) *function {
	return &function{usage: "date", run: func(c call) (Vector, error) {
		v, err := c.moments()
		if err != nil {
			return Vector{}, err
		}
		return c.generate(kind, func(i int) float64 {
			if v.Missing(i) {
				return math.NaN()
			}
			return f(v.Moment(i))
		}), nil
	}}
}

func datePart(f func(time.Time) int) *function {
	return ofMoment(Int, func(t time.Time) float64 { return float64(f(t)) })
}

// timeLayouts maps the letters of strftime to Go's layouts.
var timeLayouts = map[byte]string{
	'Y': "2006", 'y': "06", 'm': "01", 'd': "02", 'e': "2", 'b': "Jan", 'B': "January", 'a': "Mon", 'A': "Monday",
	'H': "15", 'M': "04", 'S': "05", '%': "%",
}

func formatTime(c call) (out Vector, err error) {
	v, err := c.moments()
	if err != nil {
		return Vector{}, err
	}
	var last string
	out = c.generateText(func(i int) string {
		switch {
		case v.Missing(i):
			return ""
		case i > 0 && v.Compare(i, v, i-1) == 0 && c.args[1].Len() == 1:
			return last
		}
		var text strings.Builder
		layout, moment := c.args[1].Text(i), v.Moment(i)
		for j := 0; j < len(layout); j++ {
			if layout[j] != '%' || j+1 == len(layout) {
				text.WriteByte(layout[j])
				continue
			}
			j++
			part, ok := timeLayouts[layout[j]]
			if !ok {
				err = fmt.Errorf("unknown %q; use %%Y %%y %%m %%d %%e %%b %%B %%a %%A %%H %%M %%S", layout[j-1:j+1])
			}
			text.WriteString(moment.Format(part))
		}
		last = text.String()
		return last
	})
	return out, err
}
