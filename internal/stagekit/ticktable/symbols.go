package ticktable

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// symbolTopic opens the topics of a step's notes about one of several symbols.
func symbolTopic(symbol string) string { return "\x00" + symbol + "\x00" }

// ForSymbol returns the task with which a stage reads one of several symbols. Its notices open with the symbol.
func ForSymbol(task *stage.Task, symbol string) *stage.Task {
	host := stage.Host{
		Context: task.Context(),
		Marks:   task.Marks(),
		Warn:    func(text string) { task.Warn("%s: %s", symbol, text) },
	}
	if task.InStep() {
		host.Step = &stage.StepHost{Note: func(note stage.Note) { task.Note(symbolTopic(symbol)+note.Topic, note.Value) }}
	}
	return stage.NewTask(host)
}

// WarnOfSymbols gives the notices about days that steps noted: first those
// by ForSymbol, symbol by symbol, and then the others in alphabetical order.
func WarnOfSymbols(task *stage.Task, symbols []string, results []stage.StepResult) {
	warn := func(task *stage.Task, topics []stage.Topic) {
		w := work{Split: &stage.Split{Task: task}}
		w.warn(topics)
	}
	all := stage.Topics(results)
	for _, symbol := range symbols {
		var own []stage.Topic
		for _, topic := range all {
			if name, found := strings.CutPrefix(topic.Name, symbolTopic(symbol)); found {
				own = append(own, stage.Topic{Name: name, Values: topic.Values})
			}
		}
		warn(ForSymbol(task, symbol), own)
	}
	slices.SortFunc(all, func(a, b stage.Topic) int { return cmp.Compare(a.Name, b.Name) })
	warn(task, all)
}
