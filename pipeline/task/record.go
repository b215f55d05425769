package task

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Record is what a task made. The cache holds it as JSON.
type Record struct {
	Outputs []Made `json:"outputs,omitempty"`
	// Skip is why the task made nothing.
	Skip string `json:"skip,omitempty"`
	// Failure is set when no replication of a Monte Carlo result succeeded.
	Failure  string   `json:"failure,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Steps lists the records of a task that was done in steps.
	Steps []cache.Key `json:"steps,omitempty"`
	// Notes and Lacking are a step's, as in stage.StepResult.
	Notes   []stage.Note `json:"notes,omitempty"`
	Lacking []string     `json:"lacking,omitempty"`
	// Unstored is set if the task kept the tables that it made out of the cache.
	Unstored bool `json:"unstored,omitempty"`
	// Seconds is how long the task took. It is no part of the result.
	Seconds float64 `json:"seconds,omitempty"`
}

// Made is one output of a task, or why there is none.
type Made struct {
	Port    string `json:"port"`
	Parts   []Part `json:"parts,omitempty"`
	Omitted string `json:"omitted,omitempty"`
	Axes    Axes   `json:"axes,omitzero"`
}

// Parts returns what the task gave on a port.
func (r *Record) Parts(port string) []Part {
	for _, made := range r.Outputs {
		if made.Port == port {
			return made.Parts
		}
	}
	return nil
}

// AddTo appends the record's parts and gaps to a node's outputs.
func (r *Record) AddTo(n *plan.Node, outputs []Output, labels plan.Labels) {
	if r.Skip != "" {
		Gap{Kind: Skipped, Reason: r.Skip}.AddTo(outputs, labels)
	}
	for _, made := range r.Outputs {
		o := &outputs[slices.Index(n.Outputs, made.Port)]
		o.Parts = append(o.Parts, made.Parts...)
		o.Axes = o.Axes.Union(made.Axes)
		if len(made.Parts) == 0 {
			o.Gaps = append(o.Gaps, Gap{Skipped, labels.Plain(), made.Omitted})
		}
	}
}

// AddTo appends the gap, under a task's labels, to all of a node's outputs.
func (g Gap) AddTo(outputs []Output, labels plan.Labels) {
	g.Labels = labels.Plain()
	for i := range outputs {
		outputs[i].Gaps = append(outputs[i].Gaps, g)
	}
}
