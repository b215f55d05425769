package stage

import (
	"encoding/json"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Division lets a task that holds all its rows hand out the long part of its work in blocks.
// Each is a step that is cached under its own rows. So blocks spread over cores and
// clusters, and those whose rows have not changed are not computed again.
type Division struct {
	// Compute makes a block's tables. Its Task has a context, labels and a seed, but no inputs, outputs or notices.
	Compute func(*Task, Block) ([]*table.Table, error)
}

// Block is all that a piece of work may depend on, besides the task's parameters, labels and seed.
type Block struct {
	Rows *table.Table
	// Setting is whatever else it must know. See Encode.
	Setting json.RawMessage
}

// Blocks returns the tables of each block. The division must be the one that the stage's Divide gives, if that
// gives one. Otherwise, and in a Monte Carlo body, the blocks are computed one after another and not cached.
func (t *Task) Blocks(d *Division, blocks []Block) ([][]*table.Table, error) {
	if t.host.Blocks != nil {
		return t.host.Blocks(blocks)
	}
	made := make([][]*table.Table, len(blocks))
	for i, block := range blocks {
		tables, err := d.Compute(t, block)
		if err != nil {
			return nil, err
		}
		made[i] = tables
	}
	return made, nil
}
