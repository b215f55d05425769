package verbs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// carried runs a stage with a host that hears it restate, and returns the notices that concern its output.
func carried(t *testing.T, name, with string, inputs map[string]*table.Table) string {
	t.Helper()
	node, err := spec.Parse("with.yaml", []byte(with))
	if err != nil {
		t.Fatal(err)
	}
	_, bound, err := spec.Bind(stage.Lookup(name), node, node.Pos)
	if err != nil {
		t.Fatal(err)
	}
	var marks table.Marks
	host := stage.Host{
		Context: t.Context(),
		Inputs:  inputs,
		Restate: func(notices []table.Notice) { marks.Notices = notices },
		Emit:    func(_ string, out *table.Table) { marks = marks.About(out) },
	}
	if err := bound.Run(stage.NewTask(host)); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(marks.Notices)
}

func TestNoticesKeepTheirRows(t *testing.T) {
	fits := parse("s,other,k;A,B,3;B,A,4;C,C,5").Marked(table.Marks{Notices: []table.Notice{
		{Labels: table.Labels{{Name: "s", Value: "A"}}, Text: "a"},
		{Labels: table.Labels{{Name: "k", Value: "4"}}, Text: "b"},
	}})
	inputs := map[string]*table.Table{"table": fits, "left": parse("s,name;C,A"), "right": fits}
	for _, c := range []struct{ stage, with, want string }{
		{"join", "{how: cross}", "[s_right=A: a k=4: b]"},
		{"join", "{on: name = s}", "[name=A: a]"},
		{"join", "{on: s}", "[]"},
		{"rename", "{columns: [s = other, other = s]}", "[other=A: a k=4: b]"},
		{"select", "{columns: [firm = s, k = 2 * k]}", "[firm=A: a k=8: k=4: b]"},
		{"select", "{columns: [firm = s], where: k == 4}", "[k=4: b]"},
		{"derive", "{columns: k = k + 1, where: k == 5}", "[k=5: k=4: b]"},
		{"derive", "{columns: s = other, where: s == 'B'}", "[s=B: s=A: a]"},
		{"summarise", "{columns: k = max(k)}", "[s=A: a k=4: b]"},
	} {
		if got := carried(t, c.stage, c.with, inputs); got != c.want {
			t.Errorf("%s %s: got %s, want %s", c.stage, c.with, got, c.want)
		}
	}
}

func checkWarning(t *testing.T, call stagetest.Call, want string) stagetest.Result {
	t.Helper()
	result := stagetest.Run(t, call)
	if got := strings.Join(result.Warnings, "; "); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%s %s: warned %q, want %q", call.Stage, call.With, got, want)
	}
	return result
}

func TestLostValuesGetANotice(t *testing.T) {
	const madeMissing = `"log" made a missing value from present ones`
	for _, c := range []struct{ stage, with, want string }{
		{"summarise", "{columns: m = mean(log(x - 2)), group: k}", madeMissing + ` in "m = mean(log(x - 2))"`},
		{"summarise", "{columns: m = mean(log(x)), group: k}", ""},
		{"derive", "{columns: y = log(x - 2)}", madeMissing},
		{"derive", "{columns: y = diff(log(x - 2)), group: symbol}", madeMissing},
		{"derive", "{columns: y = log(k - 1.5), where: k == 2}", ""},
		{"derive", "{columns: y = log(k - 1.5), where: y < 0}", madeMissing},
		{"derive", `{columns: "y = if(x > 2, log(x - 2))"}`, ""},
		{"select", "{columns: y = 1 / (k - 1)}", "infinite"},
		{"sort", "{columns: log(x - 2)}", madeMissing},
		{"unpivot", "{columns: y = log(x - 2)}", madeMissing},
		{"filter", "{where: x > 2}", `the condition "x > 2" is missing`},
		{"filter", "{where: [is_finite(x), x > 2]}", ""},
		{"filter", "{where: diff(k) > 0}", ""},
		{"values", "{columns: [id], rows: [[9007199254740993], [0.5]]}", "rounded"},
		{"values", "{columns: [id], rows: [[9007199254740993], [1]]}", ""},
	} {
		checkWarning(t, stagetest.Call{Stage: c.stage, With: c.with, In: parse(prices)}, c.want)
	}
	checkWarning(t, joinCall(parse(prices), parse("x;4"), "{on: x}"), "the key x is missing")
	checkWarning(t, joinCall(parse(prices), parse("x;4"), "{on: x, how: left}"), "")
}

func joinCall(left, right *table.Table, with string) stagetest.Call {
	return stagetest.Call{Stage: "join", With: with, In: left, Ports: map[string]*table.Table{"right": right}}
}

func TestTimesWithNoZoneAreNotJoinedInSilence(t *testing.T) {
	at := func(zone string) *table.Table { return table.Of(table.TimeColumn("time", []int64{0}, zone)) }
	for _, with := range []string{"{how: asof, on: time}", "{}"} {
		checkWarning(t, joinCall(at("America/New_York"), at(""), with), "no zone")
		checkWarning(t, joinCall(at(""), at("Asia/Tokyo"), with), "no zone")
		checkWarning(t, joinCall(at("America/New_York"), at("Etc/UTC"), with), "")
		checkWarning(t, joinCall(at(""), at(""), with), "")
	}
	if notices := table.Concat(at("Asia/Tokyo"), at("")).Marks().Notices; len(notices) != 1 {
		t.Errorf("a stack has the notices %v", notices)
	}
}

func TestLargeWholeNumbersStayApart(t *testing.T) {
	const odd, even = "9007199254740993", "9007199254740992"
	ids := parse("id,x;" + odd + ",1.0;" + even + ",2.0")
	for _, c := range []struct {
		call stagetest.Call
		want string
	}{
		{joinCall(ids, parse("id;"+even+".0"), "{on: id}"), "id,x;" + even + ",2"},
		{stagetest.Call{Stage: "sort", With: "{columns: id + 0}", In: ids}, "id,x;" + even + ",2;" + odd + ",1"},
		{stagetest.Call{Stage: "distinct", With: "{columns: id}", In: ids}, "id;" + odd + ";" + even},
		{stagetest.Call{Stage: "pivot", With: "{names: id, values: x}", In: ids}, odd + "," + even + ";1,2"},
		{stagetest.Call{Stage: "unpivot", With: "{columns: [id, x]}", In: ids.Slice(0, 1)}, "name,value;id," + odd + ";x,1"},
	} {
		if got := show(checkWarning(t, c.call, "").Out); got != c.want {
			t.Errorf("%s: got %s, want %s", c.call.Stage, got, c.want)
		}
	}
	checkWarning(t, stagetest.Call{Stage: "unpivot", With: "{columns: [id, half = x / 2]}", In: ids}, "rounded")
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	long := stagetest.Run(t, stagetest.Call{Stage: "sequence", With: "{to: 5000}"}).Out
	long = long.With(long.Find("x").Renamed("y"))
	for _, call := range []stagetest.Call{
		joinCall(long, long, "{how: cross}"),
		{Stage: "sequence", With: "{to: 4e7}"},
		{Stage: "grid", With: "{columns: [{name: z, to: 5000}]}", In: long},
		{Stage: "pivot", With: "{names: x, values: x, group: y}", In: long},
	} {
		call.Memory = 100 << 20
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), "memory budget") {
			t.Errorf("%s: got %v", call.Stage, err)
		}
	}
}

func TestAJoinKeepsALabelThatAllItsRowsHave(t *testing.T) {
	fit := table.Labels{{Name: "model", Value: "M"}, {Name: "s", Value: "A"}}
	right := parse("s,y;A,1").Marked(table.Marks{Notices: []table.Notice{{Labels: fit, Text: "a"}}})
	for left, want := range map[string]string{
		"s,model;A,M;A,M": "[model=M s=A: a]", // as the left's own would be, so that the two merge
		"s,model;A,M;A,N": "[s=A: model=M: a]",
		"s,model;A,N":     "[s=A: model=M: a]",
	} {
		if got := carried(t, "join", "{on: s}", map[string]*table.Table{"left": parse(left), "right": right}); got != want {
			t.Errorf("%s: got %s, want %s", left, got, want)
		}
	}
}
