package results

import (
	"encoding/json"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

func TestTasksAreWrittenAsTheLibraryWritesThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		task := rapid.Make[Task]().Draw(t, "task")
		if want, _ := json.Marshal(task); string(task.appendJSON(nil)) != string(want) {
			t.Fatalf("got  %s\nwant %s", task.appendJSON(nil), want)
		}
	})
}

func TestAManifestReadsBack(t *testing.T) {
	cells := []Cell{{Params: json.RawMessage(`{"files":null}`)}}
	want := &Manifest{Format: 1, Title: "\n \"files\": null", Params: map[string]string{"files": "null"}, Files: []File{{Name: "a"}, {Name: "b"}},
		Nodes: []Node{{Name: "idle", Cells: cells}, {Name: "busy", Cells: cells, Tasks: []Task{{State: Done}, {State: Failed, Reason: "<\"é"}}}}}
	text, err := want.marshal()
	got := new(Manifest)
	if err != nil || json.Unmarshal(text, got) != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v: read %+v from\n%s", err, got, text)
	}
}
