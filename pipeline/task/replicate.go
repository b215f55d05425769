package task

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The ports of a Monte Carlo record. A block has Rows and Events; a gathered result Rows and plan.Failures.
const (
	Rows   = "rows"
	Events = "events"
)

// The kinds of event in a replication.
const (
	failedEvent  = "failed"
	skippedEvent = "skipped"
	noticeEvent  = "notice"
)

// maxNotices limits the distinct notices on one result of one cell.
const maxNotices = 20

// Block is replications First to Last, counted from 1.
type Block struct {
	First int `json:"first"`
	Last  int `json:"last"`
}

// Blocks cuts a loop's replications at multiples of its block size.
func Blocks(loop *plan.Loop) []Block {
	var blocks []Block
	for done := 0; done < loop.Reps; done = blocks[len(blocks)-1].Last {
		blocks = append(blocks, Block{done + 1, done + min(loop.Block, loop.Reps-done)})
	}
	return blocks
}

// Replicate runs a block, and returns a record in memory for each result.
func (m *Memory) Replicate(ctx context.Context, stream Stream, block Block, results ...plan.Source) ([]*Record, error) {
	rows := make([][]*table.Table, len(results))
	events := make([]eventLog, len(results))
	axes := make([]Axes, len(results))
	for stream.Rep = block.First; stream.Rep <= block.Last; stream.Rep++ {
		outputs, err := m.Run(ctx, stream, results...)
		if err != nil {
			return nil, fmt.Errorf("replication %d: %w", stream.Rep, err)
		}
		if m.Holds != nil && stream.Rep == block.First {
			reps := int64(block.Last - block.First + 1)
			m.Holds(m.peak+(reps-1)*Stack(outputs...).bytes(), true)
		}
		for i, output := range outputs {
			events[i].note(stream.Rep, output)
			axes[i] = axes[i].Union(output.Axes)
			if t := Join(output.Parts); t != nil {
				rows[i] = append(rows[i], numbered(t, stream.Rep))
			}
		}
	}
	records := make([]*Record, len(results))
	for i := range records {
		records[i] = &Record{}
		if len(rows[i]) > 0 {
			records[i].hold(Rows, table.Concat(rows[i]...), nil, axes[i])
		}
		if len(events[i].reps) > 0 {
			records[i].hold(Events, events[i].table(), nil, Axes{})
		}
	}
	return records, nil
}

func (r *Record) hold(port string, t *table.Table, known plan.Labels, axes Axes) {
	r.Outputs = append(r.Outputs, Made{Port: port, Parts: []Part{Hold(t, known)}, Axes: axes})
}

// numbered adds the column rep. It copies, so that a slice keeps no large table alive.
func numbered(t *table.Table, rep int) *table.Table {
	t, _ = Repeats(nil).Label(t.Without(repColumn), plan.Labels{{Name: repColumn, Kind: table.Int, Text: strconv.Itoa(rep)}})
	return table.Concat(t, t.Slice(0, 0)).Marked(table.Marks{Simulated: t.Marks().Simulated})
}

type eventLog struct {
	reps                 []int64
	kinds, labels, texts []string
}

func (l *eventLog) note(rep int, output Output) {
	marks := make([]table.Marks, len(output.Parts))
	for i, part := range output.Parts {
		marks[i] = part.Table.Marks()
	}
	for _, notice := range table.Merge(marks...).Notices {
		l.add(rep, noticeEvent, notice.Labels, notice.Text)
	}
	for _, gap := range output.Gaps {
		kind := failedEvent
		if gap.Kind == Skipped {
			kind = skippedEvent
		}
		l.add(rep, kind, gap.Labels, gap.Reason)
	}
}

func (l *eventLog) add(rep int, kind string, labels table.Labels, text string) {
	encoded, _ := json.Marshal(labels) // texts always marshal
	l.reps = append(l.reps, int64(rep))
	l.kinds = append(l.kinds, kind)
	l.labels = append(l.labels, string(encoded))
	l.texts = append(l.texts, text)
}

func (l *eventLog) table() *table.Table {
	return table.Of(table.IntColumn("rep", l.reps), table.StringColumn("kind", l.kinds),
		table.StringColumn("labels", l.labels), table.StringColumn("text", l.texts))
}

// Gather joins the blocks of one result in one cell, and counts their events into
// notices. The bytes do not depend on how the replications were cut into blocks.
func Gather(result string, cell plan.Labels, reps int, rows, events *table.Table) *Record {
	if events == nil {
		events = new(eventLog).table()
	}
	record := &Record{}
	notices := countEvents(events, cell, reps)
	failures := failuresOf(events, result)
	switch {
	case rows != nil:
		rows, added := Repeats(nil).Label(rows, cell)
		marks := table.Marks{Simulated: rows.Marks().Simulated, Notices: anchor(notices, rows)}
		axes := labelAxes(rows, cell).Union(Axes{Columns: []string{repColumn}})
		record.hold(Rows, rows.Marked(marks), added, axes)
		for _, notice := range notices {
			record.Warnings = append(record.Warnings, notice.String())
		}
	case failures.Len() > 0:
		record.Failure = "every replication failed: " + failures.Find("error").Text(0)
	default:
		record.Skip = events.Find("text").Text(0)
	}
	failures, added := Repeats(nil).Label(failures, cell)
	record.hold(plan.Failures, failures, added, Axes{})
	return record
}

func eventLabels(events *table.Table, row int) (labels table.Labels) {
	_ = json.Unmarshal([]byte(events.Find("labels").Text(row)), &labels) // written by add
	return labels
}

func failuresOf(events *table.Table, result string) *table.Table {
	failed, tasks := make([]bool, events.Len()), []string{}
	for row := range failed {
		failed[row] = events.Find("kind").Text(row) == failedEvent
		if failed[row] {
			tasks = append(tasks, eventLabels(events, row).String())
		}
	}
	events = events.Filter(failed)
	return table.Of(events.Find("rep"), table.StringColumn("result", slices.Repeat([]string{result}, len(tasks))),
		table.StringColumn("task", tasks), events.Find("text").Renamed("error"))
}

// countEvents words one notice for each distinct warning, and one for the failures
// and the skips of each task, whose reasons may differ.
func countEvents(events *table.Table, cell plan.Labels, reps int) []table.Notice {
	topics := events.Find("text").Strings()
	for row := range topics {
		if events.Find("kind").Text(row) != noticeEvent {
			topics[row] = ""
		}
	}
	groups, _ := events.With(table.StringColumn("topic", topics)).Groups("kind", "labels", "topic")
	var losses, warnings []table.Notice
	for _, rows := range groups {
		kind, text := events.Find("kind").Text(rows[0]), events.Find("text").Text(rows[0])
		struck := slices.Compact(slices.Clone(events.Find("rep").Take(rows).Ints()))
		notice := table.Notice{Labels: append(cell.Plain(), eventLabels(events, rows[0])...)}
		if kind == noticeEvent {
			notice.Text = fmt.Sprintf("in %d of %d replications: %s", len(struck), reps, text)
			warnings = append(warnings, notice)
		} else {
			notice.Text = fmt.Sprintf("%d of %d replications %s and are left out; the first, number %d: %s",
				len(struck), reps, map[string]string{failedEvent: "failed", skippedEvent: "were skipped"}[kind], struck[0], text)
			losses = append(losses, notice)
		}
	}
	notices := slices.Concat(losses, warnings)
	if rest := len(notices) - maxNotices; rest > 0 {
		notices = append(notices[:maxNotices], table.Notice{Labels: cell.Plain(), Text: fmt.Sprintf("and %d more notices about single replications or tasks", rest)})
	}
	return notices
}
