package clean

import (
	"fmt"
	"testing"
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
