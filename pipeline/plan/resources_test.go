package plan

import "testing"

func TestResourceUnits(t *testing.T) {
	for text, want := range map[string]Minutes{"90m": 90, "2h": 120, "1s": 1, "2:00:01": 121, "1-12:00:00": 2160, "30": 0, "2:00": 0, "0s": 0, "-1h": 0} {
		var got Minutes
		if err := got.UnmarshalText([]byte(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s: %d minutes, %v", text, got, err)
		}
	}
	for text, want := range map[string]Megabytes{"500MB": 500, "4g": 4096, "1.5 GiB": 1536, "1T": 1 << 20, "4": 0, "0GB": 0, "4GB;": 0} {
		var got Megabytes
		if err := got.UnmarshalText([]byte(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s: %d MB, %v", text, got, err)
		}
	}
}
