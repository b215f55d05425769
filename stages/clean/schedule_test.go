package clean

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

func TestHoursFollowTheWallClockAllYear(t *testing.T) {
	trades := ports{tradesPort: ticks("price", "2018-07-02 06:00:00,1", "2018-07-02 12:30:00,2", "2018-07-02 16:00:00,3",
		"2018-07-02 16:00:00.000000001,4", "2018-01-02 09:30:00,5", "2018-07-03 13:00:00,6", "2018-07-03 13:00:01,7")}
	got := cleaned(t, "", trades)
	expect(t, got.Out, "price,clock", "5,34200 2,45000 3,57600 6,46800")
	expect(t, got.Outputs["sessions"], "close", "2018-01-02T16:00:00-05:00 2018-07-02T16:00:00-04:00 2018-07-03T13:00:00-04:00")
	expect(t, cleaned(t, "half_days: drop", trades).Out, "price", "5 2 3")
	expect(t, cleaned(t, "half_days: ignore, trim_open: 30m, trim_close: 1s", trades).Out, "price", "2 6 7")
	expect(t, cleaned(t, `early_closes: {2018-07-02: "12:30"}`, trades).Out, "price", "5 2 6")
	sydney := ticksIn("Australia/Sydney", "price", "09:59:59,1", "10:00:00,2", "15:00:00,3")
	expect(t, cleaned(t, "hours: 10:00-16:00", ports{tradesPort: sydney}).Out, "date,price", "2018-01-02,2 2018-01-02,3")
}

func TestMarketsThatNeverCloseOrOpenOvernight(t *testing.T) {
	midnight := ticksIn("UTC", "price", "23:59:59.999,1", "2018-01-03 00:00:00,2")
	for _, with := range []string{"hours: always", ""} {
		expect(t, cleaned(t, with, ports{tradesPort: midnight}).Out, "date,clock", "2018-01-02,86399.999 2018-01-03,0")
	}
	futures := ticks("price", "17:00:00,1", "17:30:00,2", "18:00:00,3", "2018-01-03 01:00:00,4")
	expect(t, cleaned(t, "hours: 18:00-17:00", ports{tradesPort: futures}).Out, "date,clock", "2018-01-02,61200 2018-01-03,-21600 2018-01-03,3600")
	spring := ticks("price", "2018-03-11 01:59:59,1", "2018-03-11 03:00:00,1")
	expect(t, cleaned(t, "hours: always", ports{tradesPort: spring}).Out, "clock", "7199 7200")
}

func TestBarsBelongToTheMinuteBeforeTheirStamp(t *testing.T) {
	bars := ticks("open,close", "09:30:00,1,1", "09:31:00,1,2", "09:31:00,1,3", "09:32:00,0,4", "11:30:00,1,5", "13:00:00,1,6", "15:00:00,1,7", "2018-01-03 00:00:00,1,8")
	expect(t, cleaned(t, `hours: "09:30-11:30,13:00-15:00"`, ports{barsPort: bars}).Outputs[barsPort], "close", "3 5 7")
	expect(t, cleaned(t, "hours: always", ports{barsPort: bars.Slice(7, 8)}).Outputs[barsPort], "date,clock", "2018-01-02,86400")
}

func TestUnknownHoursAreReadFromTheDataAndAnnounced(t *testing.T) {
	var rows []string
	for minute := 9*60 + 31; minute <= 15*60; minute++ {
		if minute <= 11*60+30 || minute > 13*60 {
			rows = append(rows, fmt.Sprintf("%02d:%02d:00,1", minute/60, minute%60))
		}
	}
	for port, column := range map[string]string{barsPort: "close", tradesPort: "price"} {
		got := cleaned(t, "", ports{port: ticksIn("Asia/Shanghai", column, rows...)})
		want := "[trading hours were taken from the data as 09:30 to 11:30 and 13:00 to 15:00 Asia/Shanghai; set hours if they differ]"
		if fmt.Sprint(got.Warnings) != want || got.Outputs[port].Len() != 240 {
			t.Errorf("%s: %d rows with %q", port, got.Outputs[port].Len(), got.Warnings)
		}
	}
	night := ticks("price", "01:00:00,1", "02:00:00,1", "03:00:00,1", "10:00:00,1")
	if got := cleaned(t, "", ports{tradesPort: night}); len(got.Warnings) != 1 {
		t.Errorf("losing most trades to the default hours gave the warnings %q", got.Warnings)
	}
}

// expectSessions compares the sessions, each written as its weekday and its stretches.
func expectSessions(t *testing.T, got stagetest.Result, want ...string) {
	t.Helper()
	out := got.Outputs["sessions"]
	sessions, err := ticktable.ReadSessions(out)
	if err != nil {
		t.Fatal(err)
	}
	show := func(at int64) string { return time.Unix(0, at).In(out.Find("open").Location()).Format("Mon 15:04") }
	var days []string
	for _, date := range out.Find("date").Ints() {
		var stretches []string
		for _, stretch := range sessions[date].Stretches() {
			stretches = append(stretches, show(stretch.From)+"-"+show(stretch.To)[4:])
		}
		days = append(days, market.Weekday(int32(date)).String()+": "+strings.Join(stretches, ", "))
	}
	if !slices.Equal(days, want) {
		t.Errorf("the sessions are\n%s\nwant\n%s", strings.Join(days, "\n"), strings.Join(want, "\n"))
	}
}

// futuresDay returns three trades a minute in the day session of China's commodity futures.
func futuresDay(date string) []string {
	return slices.Concat(
		every(20*time.Second, date+" 09:00", date+" 10:15", "1"),
		every(20*time.Second, date+" 10:30", date+" 11:30", "1"),
		every(20*time.Second, date+" 13:30", date+" 15:00", "1"))
}

func TestFridayNightBelongsToMonday(t *testing.T) {
	for nightEnds, until := range map[string]string{"02:30": "2024-03-09 02:30", "23:00": "2024-03-08 23:00"} {
		rows := slices.Concat(futuresDay("2024-03-08"), every(time.Minute, "2024-03-08 21:00", until, "1"), futuresDay("2024-03-11"), futuresDay("2024-03-12"), futuresDay("2024-03-13"))
		in := ports{tradesPort: ticksIn("Asia/Shanghai", "price", rows...)}
		given := cleaned(t, `hours: "21:00-`+nightEnds+`, 09:00-10:15, 10:30-11:30, 13:30-15:00"`, in)
		const noNight = "no night session for 2024-03-08, 2024-03-12, 2024-03-13,"
		expectNotices(t, given, noNight)
		observed := cleaned(t, "", in)
		expectNotices(t, observed, "as 21:00 to "+nightEnds+" and 09:00 to 10:15 and 10:30 to 11:30 and 13:30 to 15:00", noNight)
		for _, got := range []stagetest.Result{given, observed} {
			expectSessions(t, got,
				"Friday: Fri 09:00-10:15, Fri 10:30-11:30, Fri 13:30-15:00",
				"Monday: Fri 21:00-"+nightEnds+", Mon 09:00-10:15, Mon 10:30-11:30, Mon 13:30-15:00",
				"Tuesday: Tue 09:00-10:15, Tue 10:30-11:30, Tue 13:30-15:00",
				"Wednesday: Wed 09:00-10:15, Wed 10:30-11:30, Wed 13:30-15:00")
			monday := onDate(got.Out, "2024-03-11")
			expect(t, monday.Take([]int{0, monday.Len() - 1}), "clock", "-10800 54000")
			if got.Out.Len() != len(rows) {
				t.Errorf("%d of %d trades are left", got.Out.Len(), len(rows))
			}
		}
	}
}

func TestChicagoOpensOnSunday(t *testing.T) {
	in := ticksIn("America/Chicago", "price", "2024-03-08 13:00:00,1", "2024-03-10 19:00:00,1", "2024-03-11 13:00:00,1")
	expectSessions(t, cleaned(t, `hours: "19:00-07:45,08:30-13:20"`, ports{tradesPort: in}),
		"Friday: Thu 19:00-07:45, Fri 08:30-13:20", "Monday: Sun 19:00-07:45, Mon 08:30-13:20")
}

func TestHoursChangeOnADate(t *testing.T) {
	in := ticksIn("Asia/Tokyo", "price", "2024-11-01 15:00:00,1", "2024-11-01 15:20:00,2", "2024-11-05 15:20:00,3")
	got := cleaned(t, `hours: "09:00-11:30,12:30-15:00", hours_from: {2024-11-05: "09:00-11:30,12:30-15:30"}`, ports{tradesPort: in})
	expect(t, got.Out, "price", "1 3")
	expectSessions(t, got, "Friday: Fri 09:00-11:30, Fri 12:30-15:00", "Tuesday: Tue 09:00-11:30, Tue 12:30-15:30")
}

func TestADayStartsWhenTheClocksSkipMidnight(t *testing.T) {
	in := ticksIn("America/Sao_Paulo", "price", "2017-10-14 22:59:00,1", "2017-10-14 23:30:00,2", "2017-10-15 01:00:00,3")
	got := cleaned(t, "hours: always", ports{tradesPort: in})
	expect(t, got.Out, "date,clock", "2017-10-14,82740 2017-10-14,84600 2017-10-15,3600")
	expectSessions(t, got, "Saturday: Sat 00:00-01:00", "Sunday: Sun 01:00-00:00")
}

func TestACurrencysWeekHasTrueSessions(t *testing.T) {
	want := []string{"Friday: Fri 00:00-22:00", "Sunday: Sun 22:00-00:00", "Monday: Mon 00:00-00:00"}
	quotes := slices.Concat(
		every(time.Minute, "2018-02-02 00:00", "2018-02-02 21:59", "1.2,1.3,always"),
		every(time.Minute, "2018-02-04 22:01", "2018-02-05 23:59", "1.2,1.3,always"))
	bars := slices.Concat(
		every(time.Hour, "2018-02-02 01:00", "2018-02-02 22:00", "1.2,always"),
		every(time.Hour, "2018-02-04 23:00", "2018-02-06 00:00", "1.2,always"))
	data := ports{quotesPort: ticksIn("UTC", "bid,ask,market_hours", quotes...), barsPort: ticksIn("UTC", "close,market_hours", bars...)}
	for port, in := range data {
		got := cleaned(t, "", ports{port: in})
		expectSessions(t, got, want...)
		expectNotices(t, got)
		if out := got.Outputs[port]; out.Len() != in.Len() || out.Has(hoursColumn) {
			t.Errorf("%d of %d %s are left, with the columns %v", out.Len(), in.Len(), port, out.Names())
		}
	}
	inNewYork := ticks("price,market_hours", "03:00:00,1,always")
	expect(t, cleaned(t, "", ports{tradesPort: inNewYork}).Out, "clock", "10800")
	sunday := ticksIn("UTC", "price", every(time.Minute, "2018-02-04 22:00", "2018-02-04 23:59", "1")...)
	expectNotices(t, cleaned(t, "hours: always", ports{tradesPort: sunday}), "2018-02-04 are only the first or last hours")
	outage := ticksIn("UTC", "price", every(time.Minute, "2018-02-06 00:00", "2018-02-06 12:00", "1")...)
	expectSessions(t, cleaned(t, "hours: always", ports{tradesPort: outage}), "Tuesday: Tue 00:00-00:00")
	thin := ticksIn("UTC", "price,market_hours", "03:00:00,1,always", "11:00:00,1,always", "17:00:00,1,always")
	expectSessions(t, cleaned(t, "", ports{tradesPort: thin}), "Tuesday: Tue 00:00-00:00")
	expect(t, cleaned(t, "hours: 10:00-12:00", ports{tradesPort: thin}).Out, "clock", "39600")
}

func TestHoursThatDoNotFitTheDataAreNamed(t *testing.T) {
	shanghai := ticksIn("Asia/Shanghai", "price", futuresDay("2024-03-11")...)
	expectNotices(t, cleaned(t, "hours: 10:30-16:00", ports{tradesPort: shanghai}), "no day has trades from 11:30 to 13:30")
	expectNotices(t, cleaned(t, "hours: 10:30-11:30", ports{tradesPort: shanghai}))
	crypto := ticksIn("UTC", "price,market_hours", every(time.Minute, "2024-03-11 00:00", "2024-03-11 23:59", "1,always")...)
	expectNotices(t, cleaned(t, "hours: 10:00-16:00", ports{tradesPort: crypto}), "most trades lie outside 10:00 to 16:00 UTC")
}

func TestFuturesDoNotGetAStocksHoursInSilence(t *testing.T) {
	regular := every(time.Minute, "2024-03-06 09:30", "2024-03-06 16:00", "10")
	from := func(start string) ports {
		early := every(10*time.Minute, "2024-03-06 "+start, "2024-03-06 09:20", "10")
		return ports{tradesPort: ticks("price", append(early, regular...)...)}
	}
	expectNotices(t, cleaned(t, "", from("00:01")), "through the night")
	expectNotices(t, cleaned(t, `hours: "09:30-16:00"`, from("00:01")))
	expectNotices(t, cleaned(t, "", from("04:00")))
}
