package tabulate

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestStarsUseTheInputsPValue(t *testing.T) {
	// The t-ratio of 2.3 would get two stars from the normal. The second row has no p-value.
	in := table.Of(table.StringColumn("name", []string{"own", "none"}), table.FloatColumn("value", []float64{0.8, 0.8}),
		table.FloatColumn("se", []float64{0.348, 0.348}), table.FloatColumn("robust_se", []float64{0.1, 0.1}),
		table.FloatColumn("t", []float64{2.3, 2.3}), table.FloatColumn("p_value", []float64{0.104, math.NaN()}))
	for with, want := range map[string][2]string{
		"":                                    {`0.8 |`, `0.8\*\* |`},
		"se: t":                               {`0.8 |`, `0.8\*\* |`},
		"values: v = 10 * value, se: 10 * se": {`8.0 |`, `8.0\*\* |`},
		"values: v = value + 1, se: se":       {`1.8\*\*\* |`, `1.8\*\*\* |`},
		"se: robust_se":                       {`0.8\*\*\* |`, `0.8\*\*\* |`},
	} {
		expect(t, tabulate(t, in, "{rows: name, stars: true, format: '%.1f', "+with+"}")["md"], "| own | "+want[0], "| none | "+want[1])
	}
}

func TestAStarredZeroKeepsItsSign(t *testing.T) {
	in := table.Of(table.StringColumn("name", []string{"sure", "unsure"}), table.FloatColumn("value", []float64{-3e-4, -3e-4}), table.FloatColumn("se", []float64{5e-5, 1}))
	expect(t, tabulate(t, in, "{rows: name, stars: true, format: '%.3f'}")["md"], `| sure | -0.000\*\*\* |`, "| unsure | 0.000 |")
}

func TestLargeWholeNumbersKeepTheirDigits(t *testing.T) {
	in := table.Of(table.IntColumn("id", []int64{1<<53 + 1}))
	expect(t, tabulate(t, in, "{}")["md"], "9007199254740993")
	expect(t, tabulate(t, in, "{formats: {id: '%,d'}}")["md"], "9,007,199,254,740,993")
}

func TestAFaultOfItsOwnExpressionsIsUnderTheTable(t *testing.T) {
	const with = "{values: ['m = mean(log(value))']}"
	for extension, content := range tabulate(t, estimates("IBM"), with) {
		expect(t, extension+content, "made a missing value from present ones")
	}
	expect(t, publish(t, stagetest.Call{Stage: "macros", In: estimates("IBM"), With: with})["tex"], "made a missing value")
}

func TestANoticeOnOnePartIsLettered(t *testing.T) {
	in := estimates("IBM").Without("note").Marked(table.Marks{Notices: []table.Notice{{Labels: table.Labels{{Name: "kbar", Value: "3"}}, Text: "doubtful"}}})
	files := tabulate(t, in, "{parts: [{rows: name, where: kbar == 3}, {rows: name, where: kbar == 5}]}")
	expect(t, files["md"], "| λ | -0.1700<sup>a</sup> |", "| λ | 0.2000 |", "<sup>a</sup> doubtful (kbar=3)")
}

func firms() *table.Table {
	return table.Of(table.StringColumn("firm", []string{"Việt Nguyễn Đường Hải", "Газпром", "平安银行"}))
}

func TestTextThatLaTeXLacksGetsAWarning(t *testing.T) {
	for _, name := range []string{"tabulate", "macros"} {
		for row, want := range []int{0, 1, 1} {
			in := firms().Slice(row, row+1)
			warnings := stagetest.Run(t, stagetest.Call{Stage: name, In: in, With: "{values: firm}"}).Warnings
			if len(warnings) != want || want == 1 && !strings.Contains(warnings[0], in.Find("firm").Text(0)) {
				t.Errorf("%s, row %d: warned %q", name, row, warnings)
			}
		}
	}
}
