// Package caption holds what tables and figures share: captions, notices, and the names and order of values.
package caption

import (
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Text is a parameter that is shown to the reader. It may hold formulas between dollars,
// which are checked when the spec is read, and placeholders such as {symbol}.
type Text string

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Text) UnmarshalText(text []byte) error {
	*t = Text(text)
	_, err := label.Parse(string(text))
	return err
}

// MarshalText implements encoding.TextMarshaler.
func (t Text) MarshalText() ([]byte, error) { return []byte(t), nil }

// Label parses the text and leaves its placeholders.
func (t Text) Label() label.Label {
	shown, _ := label.Parse(strings.TrimSpace(string(t))) // checked by UnmarshalText
	return shown
}

const maxListed = 12

// Fill replaces {name} by the task's label of that name, or else by the distinct values of that column.
func (t Text) Fill(labels table.Labels, rows *table.Table) label.Label {
	return t.Label().Fill(func(name string) (label.Label, bool) {
		if value, ok := labels.Get(name); ok {
			return label.Literal(value), true
		}
		groups, err := rows.Groups(name)
		if err != nil {
			return nil, false
		}
		var values []string
		for _, group := range groups {
			if c := rows.Find(name); !c.Missing(group[0]) {
				values = append(values, Brief(c, group[0]))
			}
		}
		return label.Literal(list(values, ", ")), true
	})
}

// Caption completes a caption, so that it names the task's labels and says if the data are simulated.
func Caption(task *stage.Task, text Text, rows *table.Table) label.Label {
	caption, labels := text.Fill(task.Labels(), rows), task.Labels()
	if len(caption) == 0 {
		caption = label.Literal(task.Name())
		if c := rows.Find("symbol"); c != nil && c.Constant() && len(labels) == 0 {
			labels = table.Labels{{Name: "symbol", Value: c.Text(0)}}
		}
	}
	var unnamed table.Labels
	for _, pair := range labels {
		if !strings.Contains(string(text), "{"+pair.Name+"}") {
			unnamed = append(unnamed, pair)
		}
	}
	if len(unnamed) > 0 {
		caption = append(caption, label.Literal(" ("+unnamed.String()+")")...)
	}
	if !task.Marks().Simulated {
		return caption
	}
	if !strings.HasSuffix(caption.String(), ".") {
		caption = append(caption, label.Literal(".")...)
	}
	return append(caption, label.Literal(" Based on simulated data.")...)
}
