package run

import (
	"fmt"

	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// useIndex lets the cache answer from the experiment's index. The function that it
// returns ends that, and brings the index up to date unless the run only looked tasks up.
func (o *Outcome) useIndex() (done func()) {
	r := o.runner
	index, err := r.Cache.LoadIndex(o.Plan.Spec.Name + " " + o.Plan.Spec.Profile)
	if err != nil {
		r.Observer.Say(fmt.Sprintf("warning: %v; the tasks' own records are read instead", err))
	}
	return func() {
		defer index.Close()
		if len(o.selected) > 0 {
			_ = index.Save(o.recordKeys(), o.inputFiles()) // only a shortcut
		}
	}
}

func (o *Outcome) recordKeys() (keys []cache.Key) {
	for _, n := range o.Nodes {
		keys = append(keys, n.Derived...)
		for _, t := range n.Tasks {
			if t.Record != nil {
				keys = append(keys, t.Key)
			}
		}
	}
	return keys
}

func (o *Outcome) inputFiles() (inputs []cache.Input) {
	for _, n := range o.Nodes {
		for _, files := range n.Files {
			for _, file := range files {
				inputs = append(inputs, file.Input)
			}
		}
	}
	return inputs
}
