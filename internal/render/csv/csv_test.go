package csv

import (
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestGuard(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", " -1+A1": "' -1+A1", "@x": "'@x", "\tx": "'\tx", "'=1": "''=1",
		"-1.5e3": "-1.5e3", "-Inf": "-Inf", "'s": "'s", "'-1": "'-1", "a=b": "a=b", "": "",
	} {
		if got := Guard(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestUnguardGivesBackEveryText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(rapid.RuneFrom([]rune("'=-+@ \t1a")), 0, 5, -1).Draw(t, "text")
		if got := Unguard(Guard(text)); got != text {
			t.Fatalf("%q came back as %q", text, got)
		}
	})
}

func TestOnlySpreadsheetsGetTheGuard(t *testing.T) {
	in := table.Of(table.StringColumn("=a", []string{"=1"}), table.FloatColumn("x", []float64{-2}), table.BoolColumn("b", []bool{true}))
	var sheet, program strings.Builder
	if err := errors.Join(Write(&sheet, in), WriteForProgram(&program, in)); err != nil {
		t.Fatal(err)
	}
	if sheet.String() != "'=a,x,b\n'=1,-2,true\n" || program.String() != "\"=a\",\"x\",\"b\"\n\"=1\",-2,TRUE\n" {
		t.Errorf("got %q and %q", sheet.String(), program.String())
	}
}
