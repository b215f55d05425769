package cli

import "testing"

const describedTrades = `time,symbol,price,size
2024-07-01 16:00:00,=B,11,0.2
2024-07-01 09:30:00.5,=B,10.125,0.1
2024-07-02 09:30:00,A,7,100
`

func TestDescribeSumsUpDays(t *testing.T) {
	p := newProject(t, "")
	p.write("trades.csv", describedTrades)
	p.write("quotes.csv", "time,symbol,bid,ask\n2024-07-02 09:00:00,A,6,8\n2024-07-03 09:00:00,A,0,8\n2024-07-03 09:00:01,A,6,7\n")
	want := `symbol,date,trades,first,last,open,close,volume
'=B,2024-07-01,2,09:30:00.5,16:00:00,10.125,11,0.3
A,2024-07-02,1,09:30:00,09:30:00,7,7,100
A,2024-07-03,2,09:00:00,09:00:01,6.5,6.5,
`
	if got := p.call(0, "describe trades.csv quotes.csv --csv --set zone=Europe/London"); got != want {
		t.Errorf("got:\n%s", got)
	}
	p.contains(p.call(0, "describe ."), "trades.csv  columns  America/New_York     3  trades", "trades  quotes  first", "warning: the market's zone is not stated")
}

func TestDescribeRefusals(t *testing.T) {
	p := newProject(t, "")
	p.write("bad.csv", describedTrades+"2024-07-02 09:31:00,A,x,1\n")
	p.write("other.csv", "when,cost\n1,2\n")
	p.contains(p.call(exitFailed, "describe bad.csv"), "bad.csv, line 5, column price")
	p.contains(p.call(0, "describe bad.csv --set skip_bad_rows=true"), "1 bad row was left out")
	p.contains(p.call(exitFailed, "describe other.csv"), "columns: {time: NAME}", "has 1 rows")
	p.contains(p.call(exitWrongCall, "describe absent.csv"), "no such file")
	p.contains(p.call(exitWrongCall, "describe bad.csv --set zon=UTC"), "zone")
}

func TestSimulatedFileMarksWhatIsMadeFromIt(t *testing.T) {
	p := newProject(t, "name: e\nnodes:\n  ticks: {stage: read.ticks, with: {path: a.csv}}\n  cleaned: {stage: clean, in: ticks}\n")
	p.write("a.csv", "# simulated\n"+describedTrades)
	p.contains(p.call(0, "show e.yaml cleaned"), "note: simulated data")
}
