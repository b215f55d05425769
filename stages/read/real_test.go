package read

import (
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

func TestRealFilesNeedNoSettings(t *testing.T) {
	for _, c := range []struct {
		path, port string
		rows       int
		first      string
	}{
		{"ibm-1990/ibm.csv.gz", "trades", 60328, "IBM,1990-11-01T09:30:28-05:00,1990-11-01,105.375,18800,105.375,105.5"},
		{"ibm-1990/ibm.txt.gz", "trades", 60328, "IBM,1990-11-01T09:30:28-05:00,1990-11-01,105.375,18800,105.375,105.5"},
		{"ibm-1999/ibm9912.tp.csv.gz", "trades", 134131, "IBM,1999-12-01T09:30:15-05:00,1999-12-01,102.5625"},
		{"ibm-1999/ibm9912-tp.dat.gz", "trades", 134131, "IBM,1999-12-01T09:30:15-05:00,1999-12-01,102.5625"},
		{"lean-ibm-2013/*trade.zip", "trades", 126395, "IBM,2013-10-07T04:00:30.27-04:00,2013-10-07,181.52,283,P,FU,0"},
		{"lean-ibm-2013", "quotes", 575589, "IBM,2013-10-07T04:00:00.054-04:00,2013-10-07,,183.63,,100,"},
		{"taq-xxx-2018/*Raw*", "trades", 77263, "XXX,2018-01-02T05:01:21.479-05:00,2018-01-02,157.8,2,P,FTI,0"},
		{"taq-xxx-2018/*Raw*", "quotes", 131401, "XXX,2018-01-02T04:04:13.125-05:00,2018-01-02,156.57,158.85,1,1,P"},
		{"taq-xxx-2018/sampleTData.csv", "trades", 7168, "XXX,2018-01-02T09:30:00.125-05:00,2018-01-02,158.5,50,N"},
		{"taq-xxx-2018/sampleQData.csv.gz", "quotes", 46564, "XXX,2018-01-02T09:30:00.115-05:00,2018-01-02,158.39,158.5,1,18,N"},
		{"lobster-amzn", "trades", 11419, "AMZN,2012-06-21T09:30:00.017459617-04:00,2012-06-21,223.82,1,,,1"},
		{"lobster-amzn/*message*", "quotes", 57515, "AMZN,2012-06-21T09:30:00.017459617-04:00,2012-06-21,223.18,223.95,100,100"},
		{"tsay-taq/*-ba*", "trades", 43894 + 36135 + 45605 + 40077 + 58615, "BA,2008-12-01T09:30:02-05:00,2008-12-01,41.64,3441"},
		{"tsay-taq/*-aa-*", "trades", 78602 + 83219, "AA,2010-06-07T06:02:04-04:00,2010-06-07,10.94,250"},
		{"tsay-taq/*-cat-*", "trades", 37716, "CAT,2010-01-04T09:30:00-05:00,2010-01-04,57.65,3910"},
		{"acdm/transData.csv.gz", "trades", 96330, "TRANSDATA,2009-05-04T10:00:00-04:00,2009-05-04,11.93,600"},
		{"spy-1min-2011", "bars", 17577, "SPY,2011-03-01T04:01:00-05:00,2011-03-01,133.9,134.01,133.9,133.98,3778"},
		{"spy-1min-2025", "bars", 19953, "SPY,2025-07-01T04:01:00-04:00,2025-07-01,617.68,617.68,617.03,617.1,6873"},
		{"highfrequency-misc/sampleOneMinuteData.csv", "trades", 2 * 8602, "MARKET,2001-08-04T09:30:00-04:00,2001-08-04,246.02"},
		{"highfrequency-misc/sampleTDataEurope.csv.gz", "trades", 33488, "ABC,2013-06-08T09:00:01.625474-04:00,2013-06-08,39.505,142584"},
		{"highfrequency-misc/sampleMultiTradeData.csv.gz", "trades", 43581, ""},
		{"truefx-usdjpy", "quotes", 1000, "USDJPY,2013-01-01T22:00:00.295Z,2013-01-01,86.655,86.728"},
	} {
		result, err := stagetest.Try(t, call("read.ticks", realdata.Path(t, "data/"+c.path), ""))
		out := result.Outputs[c.port]
		if err != nil || out == nil {
			t.Errorf("%s: %v, omitted %v", c.path, err, result.Omitted)
			continue
		}
		if first := dump(out.Slice(0, 1).Without("market_hours"), false); out.Len() != c.rows || !strings.HasSuffix(first, c.first) {
			t.Errorf("%s: %d rows from %s; want %d from %s", c.path, out.Len(), first, c.rows, c.first)
		}
	}
}

// The text files share no spelling of dates or times with their CSV twins.
func TestRealTwinsAgree(t *testing.T) {
	for _, twins := range [][2]string{{"ibm-1990/ibm.csv.gz", "ibm-1990/ibm.txt.gz"}, {"ibm-1999/ibm9912.tp.csv.gz", "ibm-1999/ibm9912-tp.dat.gz"}} {
		a := stagetest.Run(t, call("read.ticks", realdata.Path(t, "data/"+twins[0]), "")).Out
		b := stagetest.Run(t, call("read.ticks", realdata.Path(t, "data/"+twins[1]), "")).Out
		if !slices.Equal(a.Find("time").Ints(), b.Find("time").Ints()) || !slices.Equal(a.Find("price").Floats(), b.Find("price").Floats()) {
			t.Errorf("%s and %s differ", twins[0], twins[1])
		}
	}
}

func TestRealTableMatchesPlainCSVReader(t *testing.T) {
	for name, column := range map[string]string{"data/acdm/adjDurData.csv.gz": "adjDur", "data/highfrequency-misc/SPYRM.csv.gz": "RV5"} {
		got := stagetest.Run(t, call("read.table", realdata.Path(t, name), "")).Out.Find(column).Floats()
		if !slices.Equal(got, realdata.Column(t, name, column)) {
			t.Errorf("%s: %s differs", name, column)
		}
	}
}
