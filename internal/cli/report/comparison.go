package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

var judgedColumns = []string{"table", "cell", "published", "ours", "mcse", "verdict", "note"}

// verdict has a sign, so that colour is never its only mark.
type verdict struct{ Word, Sign, Class, Meaning string }

var verdicts = []verdict{
	{"agrees", "✓", "agrees", "within three standard errors of the difference, counting both sides' simulation error and the rounding"},
	{"close", "≈", "close", "an RMSE or standard deviation within 10 %, or a bias within 0.15 of its published RMSE"},
	{"differs", "✗", "differs", "neither; the cell's note says what is known of why"},
	{"not comparable", "–", "incomparable", "the paper lacks an input that the cell needs"},
}

// tally counts cells in the order of verdicts.
type tally [4]int

func (t *tally) add(other tally) {
	for i, count := range other {
		t[i] += count
	}
}

// Cells adds the counts up.
func (t tally) Cells() int { return t[0] + t[1] + t[2] + t[3] }

// Sentence words the verdict on a paper or a table.
func (t tally) Sentence() string {
	comparable := t.Cells() - t[3]
	if comparable == 0 {
		return "No cell could be compared"
	}
	return fmt.Sprintf("%d of %d comparable cells agree or are close (%d %%)", t[0]+t[1], comparable, 100*(t[0]+t[1])/comparable)
}

// comparison is one table against its published cells.
type comparison struct {
	Table, Stem string
	Tally       tally
	// Differing and Others part the cells.
	Differing, Others cellList
	SideBySide        sideBySide

	all     cellList
	file    results.File
	records [][]string
}

// cellList has a column for each key of the cells' names, and each note once.
type cellList struct {
	Keys, Notes []string
	Cells       []cell
}

type cell struct {
	Values                map[string]string
	Published, Ours, MCSE string
	Verdict               verdict
	Note                  int // counted from 1
}

func newComparison(file results.File, content []byte) (*comparison, error) {
	records, err := csv.Decode(content)
	if err != nil || len(records) < 2 || !slices.Equal(records[0], judgedColumns) {
		return nil, fmt.Errorf("%s is no list of verdicts", file.Name)
	}
	c := &comparison{Table: records[1][0], file: file, records: records[1:]}
	for _, record := range c.records {
		i := slices.IndexFunc(verdicts, func(v verdict) bool { return v.Word == record[5] })
		if i < 0 {
			return nil, fmt.Errorf("%s has the unknown verdict %q", file.Name, record[5])
		}
		list := &c.Others
		if c.Tally[i]++; record[5] == "differs" {
			list = &c.Differing
		}
		list.add(record, verdicts[i])
		c.all.add(record, verdicts[i])
	}
	return c, nil
}

func (l *cellList) add(record []string, v verdict) {
	c := cell{Values: map[string]string{}, Published: record[2], Ours: record[3], MCSE: record[4], Verdict: v}
	for pair := range strings.SplitSeq(record[1], ";") {
		key, value, _ := strings.Cut(pair, "=")
		if c.Values[key] = value; !slices.Contains(l.Keys, key) {
			l.Keys = append(l.Keys, key)
		}
	}
	if note := record[6]; note != "" {
		if !slices.Contains(l.Notes, note) {
			l.Notes = append(l.Notes, note)
		}
		c.Note = slices.Index(l.Notes, note) + 1
	}
	l.Cells = append(l.Cells, c)
}
