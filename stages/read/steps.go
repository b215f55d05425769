package read

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/tickfile"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	// splitFrom is the size in bytes from which files are read in steps, and into parts of a day.
	splitFrom = 256 << 10
	// mostMerged is how many rows of overlapping parts are put in order in memory.
	mostMerged   = 1 << 23
	summaryTopic = "summary"
)

// order tells a step what to do: read a piece, merge the parts that it is given, or else read all files.
type order struct {
	Piece *tickfile.Piece `json:",omitempty"`
	Merge bool            `json:",omitempty"`
}

// splitTicks reads each file in a step of its own. If the files do not allow that, one step reads them all.
func splitTicks(s *stage.Split, p ticksParams) error {
	if p.Path == "" || isList(p.Path) {
		return readTogether(s, p)
	}
	pieces, err := tickfile.Pieces(string(p.Path), p.Settings)
	if err != nil {
		return err
	}
	var size int64
	for _, piece := range pieces {
		size += piece.Bytes
	}
	if size < splitFrom {
		return stage.ErrWhole
	}
	if len(pieces) == 1 {
		return readTogether(s, p)
	}
	err = readApart(s, p, pieces)
	if errors.Is(err, tickfile.ErrTogether) {
		return readTogether(s, p)
	}
	return err
}

func readTogether(s *stage.Split, p ticksParams) error {
	files, err := p.files()
	if err != nil {
		return err
	}
	results, err := s.Run([]stage.Step{{Files: files}})
	if err != nil {
		return err
	}
	s.Relay(results)
	for _, kind := range tickfile.Kinds {
		pass(s, kind, results[0].Outputs[kind.String()])
	}
	return nil
}

func readApart(s *stage.Split, p ticksParams, pieces []tickfile.Piece) error {
	results, summaries, err := readPieces(s, pieces)
	if err == nil && slices.ContainsFunc(summaries, func(one tickfile.Summary) bool { return one.Doubtful }) {
		results, summaries, err = readInProvedOrder(s, pieces, summaries)
	}
	if err != nil {
		return err
	}
	notices, err := tickfile.Conclude(s.Context(), string(p.Path), pieces, summaries)
	if err != nil {
		return err
	}
	ordered := map[tickfile.Kind][]stage.Part{}
	for _, kind := range tickfile.Kinds {
		var parts []stage.Part
		for _, result := range results {
			parts = append(parts, result.Outputs[kind.String()]...)
		}
		ordered[kind], err = inOrder(s, kind.String(), parts)
		if err != nil {
			return err
		}
	}
	for _, notice := range notices {
		s.Warn("%s", notice)
	}
	for _, kind := range tickfile.Kinds {
		pass(s, kind, ordered[kind])
	}
	return nil
}

func pass(s *stage.Split, kind tickfile.Kind, parts []stage.Part) {
	if len(parts) == 0 {
		omit(s.Task, kind)
	}
	s.Pass(kind.String(), parts...)
}

func readPieces(s *stage.Split, pieces []tickfile.Piece) ([]stage.StepResult, []tickfile.Summary, error) {
	steps := make([]stage.Step, len(pieces))
	for i := range pieces {
		steps[i] = stage.Step{Setting: stage.Encode(order{Piece: &pieces[i]}), Files: pieces[i].Paths}
	}
	results, err := s.Run(steps)
	summaries := make([]tickfile.Summary, len(results))
	for i, result := range results {
		summaries[i] = stage.Decode[tickfile.Summary](result.Notes[0].Value)
	}
	return results, summaries, err
}

// readInProvedOrder reads again the pieces whose dates could be read either way.
func readInProvedOrder(s *stage.Split, pieces []tickfile.Piece, summaries []tickfile.Summary) ([]stage.StepResult, []tickfile.Summary, error) {
	proved, err := tickfile.ProvedOrder(s.Context(), pieces)
	if err != nil {
		return nil, nil, err
	}
	for i, summary := range summaries {
		if summary.Doubtful {
			pieces[i].Order = proved
		}
	}
	return readPieces(s, pieces)
}

// inOrder sorts parts, which come in the order of their files, by symbol and time. Those that overlap are merged.
func inOrder(s *stage.Split, port string, parts []stage.Part) ([]stage.Part, error) {
	clusters, err := overlapping(parts)
	if err != nil {
		return nil, err
	}
	var steps []stage.Step
	for _, cluster := range clusters {
		if len(cluster) > 1 {
			steps = append(steps, stage.Step{Setting: stage.Encode(order{Merge: true}), Parts: map[string][]stage.Part{port: cluster}})
		}
	}
	merged, err := s.Run(steps)
	if err != nil {
		return nil, err
	}
	var ordered []stage.Part
	for _, cluster := range clusters {
		if len(cluster) > 1 {
			cluster = merged[0].Outputs[port]
			merged = merged[1:]
		}
		ordered = append(ordered, cluster...)
	}
	return ordered, nil
}

// overlapping gathers the parts of a symbol whose times meet. Within a cluster they keep the order of their files.
func overlapping(parts []stage.Part) ([][]stage.Part, error) {
	symbolOf := func(part stage.Part) string {
		symbol, _ := part.Constant.Get("symbol")
		return symbol
	}
	slices.SortStableFunc(parts, func(a, b stage.Part) int {
		return cmp.Or(strings.Compare(symbolOf(a), symbolOf(b)), cmp.Compare(a.Ranges["time"].From, b.Ranges["time"].From))
	})
	var clusters [][]stage.Part
	var end int64
	rows := 0
	for i, part := range parts {
		follows := i > 0 && symbolOf(part) == symbolOf(parts[i-1])
		if !follows || part.Ranges["time"].From > end {
			clusters = append(clusters, nil)
			end = table.MissingInt
			rows = 0
		}
		last := len(clusters) - 1
		clusters[last] = append(clusters[last], part)
		end = max(end, part.Ranges["time"].To)
		rows += part.Rows
		tooLarge := len(clusters[last]) > 1 && rows > mostMerged
		// Read together, all of a symbol's rows get the columns that any of its files has.
		if symbolOf(part) == "" || tooLarge || (follows && part.Layout != parts[i-1].Layout) {
			return nil, tickfile.ErrTogether
		}
	}
	for _, cluster := range clusters {
		slices.SortFunc(cluster, func(a, b stage.Part) int { return a.ID - b.ID })
	}
	return clusters, nil
}

func ticksStep(task *stage.Task, p ticksParams) error {
	todo := stage.Decode[order](task.Setting())
	switch {
	case todo.Merge:
		mergeParts(task)
		return nil
	case todo.Piece == nil:
		return readTicks(task, p)
	}
	todo.Piece.Paths = task.Files()
	data, summary, err := tickfile.ReadPiece(task.Context(), *todo.Piece, task.TempDir)
	if err != nil {
		return err
	}
	defer data.Close()
	task.Note(summaryTopic, stage.Encode(summary))
	return emitTicks(task, data)
}

func mergeParts(task *stage.Task) {
	for _, kind := range tickfile.Kinds {
		rows := task.Input(kind.String())
		if rows == nil {
			continue
		}
		days := dayCutter{task: task, port: kind.String()}
		days.add(tickfile.InTimeOrder(rows))
		days.flush()
	}
}
