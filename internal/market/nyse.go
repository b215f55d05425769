package market

import (
	"sync"
	"time"
)

var newYork = sync.OnceValue(func() *time.Location {
	zone, err := LoadZone(NewYork)
	if err != nil {
		panic(err) // the zone is compiled in
	}
	return zone
})

const nyseClose Clock = 16 * Hour

// NYSE returns the regular hours of the US stock exchanges, with their half days.
func NYSE() Calendar {
	return Calendar{Zone: newYork(), Hours: Daily(At(9, 30), nyseClose), NYSEHalfDays: true}
}

// NYSEEarlyClose returns the closing time of a scheduled half day since 1990:
// next to Independence Day, after Thanksgiving and on Christmas Eve.
func NYSEEarlyClose(date int32) (Clock, bool) {
	at := civil(date)
	year, month, day := at.Date()
	weekday := at.Weekday()
	mondayToThursday := weekday >= time.Monday && weekday <= time.Thursday
	var early bool
	switch {
	case month == time.July && day == 3:
		early = year >= 1995 && mondayToThursday && (weekday != time.Wednesday || year >= 2013)
	case month == time.July && day == 5:
		early = year >= 1996 && year < 2013 && weekday == time.Friday
	case month == time.November:
		early = year >= 1992 && weekday == time.Friday && day >= 23 && day <= 29
	case month == time.December && day == 24:
		early = year >= 1990 && mondayToThursday
	case month == time.December:
		early = (day == 26 && (year == 1997 || year == 2003)) || (day == 31 && year == 1999)
	}
	switch {
	case !early:
		return 0, false
	case year < 1993:
		return At(14, 0), true
	}
	return At(13, 0), true
}

// NYSEFullDay reports whether a date is a weekday that is neither a scheduled
// holiday nor a half day. Unscheduled closures are not known.
func NYSEFullDay(date int32) bool {
	at := civil(date)
	year, month, day := at.Date()
	weekday := at.Weekday()
	if _, early := NYSEEarlyClose(date); early || weekday == time.Saturday || weekday == time.Sunday {
		return false
	}
	nth := func(m time.Month, w time.Weekday, n int) bool { return month == m && weekday == w && (day+6)/7 == n }
	observed := func(m time.Month, d int) bool {
		return month == m && (day == d || (day == d+1 && weekday == time.Monday) || (day == d-1 && weekday == time.Friday))
	}
	holiday := observed(time.January, 1) || observed(time.July, 4) || observed(time.December, 25) ||
		(year >= 2022 && observed(time.June, 19)) ||
		(year >= 1998 && nth(time.January, time.Monday, 3)) || nth(time.February, time.Monday, 3) ||
		(month == time.May && weekday == time.Monday && day >= 25) ||
		nth(time.September, time.Monday, 1) || nth(time.November, time.Thursday, 4) ||
		date == easter(year)-2
	return !holiday
}

// easter returns the date of Easter Sunday by the anonymous Gregorian algorithm.
func easter(year int) int32 {
	golden, century, rest := year%19, year/100, year%100
	moon := (19*golden + century - century/4 - (century-(century+8)/25+1)/3 + 15) % 30
	sunday := (32 + 2*(century%4) + 2*(rest/4) - moon - rest%4) % 7
	return DateOf(year, time.March, 22+moon+sunday-7*((golden+11*moon+22*sunday)/451))
}
