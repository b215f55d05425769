package expr

import "testing"

func TestFollowsRows(t *testing.T) {
	for text, want := range map[string]bool{
		"lag(x)":               true,
		"cumsum(column('x'))":  true,
		"column('x', missing)": false,
		"row_number()":         false,
		"x + mean(x)":          false,
	} {
		e, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if e.FollowsRows() != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}
