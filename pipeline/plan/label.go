package plan

import (
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Label is a by or matrix value, with what it takes to make a column of it.
type Label struct {
	Name string     `json:"name"`
	Kind table.Kind `json:"kind"`
	Zone string     `json:"zone,omitempty"`
	// Text is the value as Column.Text writes it.
	Text string `json:"text"`
}

// Labels name a task within its node.
type Labels []Label

// Get returns the named label.
func (l Labels) Get(name string) (Label, bool) {
	for _, label := range l {
		if label.Name == name {
			return label, true
		}
	}
	return Label{}, false
}

// Plain drops the types.
func (l Labels) Plain() table.Labels {
	var plain table.Labels
	for _, label := range l {
		plain = append(plain, table.Label{Name: label.Name, Value: label.Text})
	}
	return plain
}

func (l Labels) String() string { return l.Plain().String() }
