package frame

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// A stepTask may see only some of the rows. It then counts what a condition loses, for WarnOfSteps to judge.
type stepTask interface {
	InStep() bool
	Note(topic string, value json.RawMessage)
}

const lossTopic = "loss: "

// loss bounds how many of some rows ManyMissing would count in the whole table.
type loss struct{ Least, Most, Total int }

func lossOf(groups [][]int, missing func(row int) bool) loss {
	var l loss
	for _, rows := range groups {
		l.Total += len(rows)
		first := slices.IndexFunc(rows, func(row int) bool { return !missing(row) })
		for i, row := range rows {
			if !missing(row) {
				continue
			}
			l.Most++
			if first >= 0 && i > first {
				l.Least++
			}
		}
	}
	return l
}

// WarnOfSteps gives the notices that evaluating all the steps' rows at once would give,
// or returns stage.ErrWhole if the steps' counts cannot tell.
func WarnOfSteps(task Task, results []stage.StepResult) error {
	for _, topic := range stage.Topics(results) {
		what, isLoss := strings.CutPrefix(topic.Name, lossTopic)
		if !isLoss {
			task.Warn("%s", stage.Decode[string](topic.Values[0]))
			continue
		}
		var sum loss
		for _, value := range topic.Values {
			l := stage.Decode[loss](value)
			sum.Least += l.Least
			sum.Most += l.Most
			sum.Total += l.Total
		}
		if Many(sum.Least, sum.Total) {
			WarnOfLoss(task, what)
		} else if Many(sum.Most, sum.Total) {
			return stage.ErrWhole
		}
	}
	return nil
}
