package diff

import (
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/results"
)

func TestCellsAreNamedByTheirKeys(t *testing.T) {
	for _, c := range []struct{ params, csv, want string }{
		{`{"rows":["minutes"]}`, "symbol,minutes,mean,mean se,data\nA,5,1,0.1,simulated\n", "symbol=A;minutes=5;mean"},
		{`{"rows":["symbol"]}`, "symbol,firm,n,n trades\nA,Alcoa,1,2\n", "symbol=A;firm symbol=A;n symbol=A;n trades"},
		{`{"se": "white_p"}`, "name,k=3,k=3 white_p,k=3 stars,k=3 b,notices\nm,1,0.2,*,2,\n", "name=m;k=3 name=m;k=3 b"},
		{`{}`, "rule,removed\nlate,1\nlate,2\n", "rule=late;removed rule=late;row=2;removed"},
		{`{}`, "x,data\n1,7\n2,\n", "row=1;x row=1;data row=2;x"},
		{`{"parts":[{"rows":["n"]},{"rows":["model"]}]}`, "part,n,k=3,model,aic\n1,5,1,,\n2,9,,4,2\n", "part=1;n=5;k=3 part=2;model=4;n part=2;model=4;aic"},
	} {
		node := &results.Node{Stage: "tabulate", Cells: []results.Cell{{Params: []byte(c.params)}}}
		s, err := parse(source{node: node}, []byte(c.csv))
		if got := strings.Join(s.names, " "); err != nil || got != c.want {
			t.Errorf("%q gives %q, %v; want %q", c.csv, got, err, c.want)
		}
	}
}

func TestOnlyStandardErrorsScaleAChange(t *testing.T) {
	for name, want := range map[string]string{
		"se": "+4.00", "robust_se": "+4.00", "mcse": "+4.00", "100 * se": "+4.00", "t": "", "p_value": "", "sd": "", "rmse": "", "mcse * sqrt(reps)": "",
	} {
		c := change{old: cell{value: "1", se: "0.25", seName: name}, new: cell{value: "2", se: "1", seName: name}}
		if got := c.Errors(); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestSmallChanges(t *testing.T) {
	c := change{old: cell{value: "0.123456781"}, new: cell{value: "0.123456789"}}
	if c.Old() != "0.12345678" || c.New() != "0.12345679" {
		t.Errorf("shown as %s and %s", c.Old(), c.New())
	}
	if len(c.fields(0)) != 1 || len(c.fields(1e-8)) != 1 || len(c.fields(1e-7)) != 0 {
		t.Error("the tolerance is misapplied")
	}
	for _, other := range []string{"", "Inf", "NaN", "text"} {
		if same("1", other, 0.9) {
			t.Errorf("1 passes for %q", other)
		}
	}
}
