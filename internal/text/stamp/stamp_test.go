package stamp

import "testing"

func TestApply(t *testing.T) {
	s := Settings{"study", "quick", 7, map[string]string{"rules": "strict\nbye", "list": "/home/me/firms.csv"}}
	want := "% Made by tickpaper: experiment study, node table-1, profile quick, seed 7.\n" +
		"%   list: (see manifest.json)\n%   rules: strict bye\nbody"
	if got := string(s.Apply("table-1", []byte(Line+"body"))); got != want {
		t.Errorf("got\n%s", got)
	}
	if got := string(s.Apply("table-1", []byte("% other\n"))); got != "% other\n" {
		t.Errorf("a file that asked for no stamp became %q", got)
	}
}
