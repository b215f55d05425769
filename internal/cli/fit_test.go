package cli

import "testing"

func TestFitNamesItsFileOnce(t *testing.T) {
	for reason, want := range map[string]string{
		"d.csv, line 32: not a number":  "./data/d.csv, line 32: not a number",
		"data/d.csv: the file is empty": "./data/d.csv: the file is empty",
		"the series is too short":       "./data/d.csv: the series is too short",
	} {
		if got := naming("./data/d.csv", reason); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
