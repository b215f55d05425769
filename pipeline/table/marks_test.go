package table

import (
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"
)

func TestAboutGroupsIsAboutForEachGroup(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	column := func(name string) *Column {
		values := make([]int64, 12)
		for i := range values {
			values[i] = random.Int64N(4)
		}
		return IntColumn(name, values)
	}
	for range 100 {
		rows := Of(column("a"), column("b"), column("c"))
		marks := Marks{Simulated: true, Notices: []Notice{{Text: "on all rows"}}}
		for i := range 10 {
			notice := Notice{Text: strconv.Itoa(i)}
			for _, k := range random.Perm(4)[:random.IntN(4)] {
				notice.Labels = append(notice.Labels, Label{"abcd"[k : k+1], strconv.Itoa(random.IntN(4))})
			}
			marks.Notices = append(marks.Notices, notice)
		}
		groups, _ := rows.Groups("a")
		for i, got := range marks.AboutGroups(rows, groups) {
			if want := marks.About(rows.Take(groups[i])); !reflect.DeepEqual(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
}
