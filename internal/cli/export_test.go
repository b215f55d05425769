package cli

import (
	"io"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestCSVNamesTextThatWillNotReadBack(t *testing.T) {
	for _, c := range []struct{ name, texts, want string }{
		{"code", "007,7,", "text: [code]"},
		{"version", "1.10,1.1", "text: [version]"},
		{"note", " a,b", "blanks"},
		{"symbol", "0700", ""},
		{"code", "007,A", ""},
		{"exchange", "11,8", ""},
	} {
		var notes strings.Builder
		rows := table.Of(table.StringColumn(c.name, strings.Split(c.texts, ",")))
		err := (&export{csv: true}).write(io.Discard, &notes, rows)
		if err != nil || !strings.Contains(notes.String(), c.want) || (c.want == "" && notes.Len() > 0) {
			t.Errorf("%s %s: the notes are %q (%v), want %q", c.name, c.texts, &notes, err, c.want)
		}
	}
}
