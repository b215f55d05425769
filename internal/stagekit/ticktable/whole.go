package ticktable

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A step first goes by what its own days show, and notes what it took. If the notes
// of all steps show that the whole sample gives something else, the steps are run again with that.

// whole is what a step is told of the whole sample.
type whole struct {
	SessionLength float64  `json:",omitempty"`
	Strides       []stride `json:",omitempty"`
	Decimal       Decimal  `json:",omitempty"`
}

type stride struct {
	Seconds float64
	Ticks   int
}

// The topics of a step's notes. That of WarnOfDays goes on with the notice's text.
const (
	strideTopic  = "stride"
	decimalTopic = "decimal"
	agreeTopic   = "agree"
	coverTopic   = "cover"
	daysTopic    = "days: "
)

// Stride returns the whole number of ticks, at least 1, that on average over the whole sample comes nearest to spanning the given seconds.
func (t *Tape) Stride(seconds float64) int {
	taken := stride{Seconds: seconds, Ticks: t.Series.Stride(seconds)}
	if t.task == nil || !t.task.InStep() {
		return taken.Ticks
	}
	for _, told := range stage.Decode[whole](t.task.Setting()).Strides {
		if told.Seconds == seconds {
			taken = told
		}
	}
	t.task.Note(strideTopic, stage.Encode(taken))
	return taken.Ticks
}

// UsualSession returns the median trading seconds of the whole sample's sessions.
func UsualSession(task *stage.Task, sessions *table.Table) (float64, error) {
	if task.InStep() {
		return stage.Decode[whole](task.Setting()).SessionLength, nil
	}
	byDate, err := ReadSessions(sessions)
	if err != nil || len(byDate) == 0 {
		return 0, err
	}
	var lengths []float64
	for _, day := range byDate {
		lengths = append(lengths, day.Length())
	}
	return UsualLength(lengths), nil
}

// CoarsestDecimal returns the coarsest of the decimals that the sample's days need, given that of the task's own.
func CoarsestDecimal(task *stage.Task, own Decimal) Decimal {
	if !task.InStep() {
		return own
	}
	if told := stage.Decode[whole](task.Setting()).Decimal; told != 0 {
		own = told
	}
	task.Note(decimalTopic, stage.Encode(own))
	return own
}

// Agree makes the task take the whole sample at once, unless all days come to the same choice.
func Agree(task *stage.Task, choice string) {
	if task.InStep() {
		task.Note(agreeTopic, stage.Encode(choice))
	}
}

// Tally is a notice that rests on counts over the whole sample.
type Tally struct {
	Name  string
	Judge func(task *stage.Task, counts []int64)
}

// Count judges the counts of the task's days, or in a step leaves them to be added up.
func (t Tally) Count(task *stage.Task, counts ...int64) {
	if task.InStep() {
		task.Note(t.Name, stage.Encode(counts))
	} else {
		t.Judge(task, counts)
	}
}

func (t Tally) judgeSteps(task *stage.Task, values []json.RawMessage) {
	sums := stage.Decode[[]int64](values[0])
	for _, value := range values[1:] {
		for i, count := range stage.Decode[[]int64](value) {
			sums[i] += count
		}
	}
	t.Judge(task, sums)
}

// work is a task that is done in steps over the parts on some ports.
type work struct {
	*stage.Split
	ports  []string
	tables map[string]*table.Table // the sessions, if there are any
	told   whole
	tally  Tally
}

func newWork(s *stage.Split, ports []string) (*work, error) {
	w := &work{Split: s, ports: ports, tables: map[string]*table.Table{}}
	sessions := s.Input(sessionsPort.Name)
	if parts := s.Parts(sessionsPort.Name); parts != nil {
		loaded, err := s.Load(parts...)
		if err != nil {
			return nil, err
		}
		sessions = loaded
	}
	if sessions == nil {
		return w, nil
	}
	w.tables[sessionsPort.Name] = sessions
	length, err := UsualSession(s.Task, sessions)
	if err != nil || OneSymbol(sessions) != nil {
		return nil, stage.ErrWhole
	}
	w.told.SessionLength = length
	return w, nil
}

// atOnce gives all days to one step.
func (w *work) atOnce() error {
	step := stage.Step{Setting: stage.Encode(whole{SessionLength: w.told.SessionLength}), Parts: map[string][]stage.Part{}, Tables: w.tables}
	for _, port := range w.ports {
		step.Parts[port] = w.Parts(port)
	}
	results, err := w.Run([]stage.Step{step})
	if err != nil {
		return err
	}
	if results[0].Skip != "" {
		return stage.Skip("%s", results[0].Skip)
	}
	w.warn(stage.Topics(results))
	return w.PassAll(results)
}

// byDay gives each day to a step. If it returns stage.ErrWhole, it has made nothing.
func (w *work) byDay(join joiner) error {
	for _, port := range w.ports {
		parts, err := w.Series(port, "time")
		if err != nil {
			return err
		}
		if _, shared := stage.Shared(parts, "symbol"); parts == nil || (!shared && slices.Contains(parts[0].Columns, "symbol")) {
			return stage.ErrWhole
		}
	}
	days, err := w.Days(w.ports, w.tables)
	if err != nil {
		return err
	}
	const rounds = 3 // one to learn, one to use it, and one if days had to be joined anew
	for range rounds {
		results, err := days.Run(stage.Encode(w.told))
		if err != nil {
			return err
		}
		topics := stage.Topics(results)
		if w.learn(topics) {
			continue
		}
		if !unanimous(topics, len(results)) {
			return stage.ErrWhole
		}
		if err := join(w.Split, results); err != nil {
			return err
		}
		w.warn(topics)
		return nil
	}
	return stage.ErrWhole
}

// learn works out what the steps asked of the whole sample, and reports whether any took something else.
func (w *work) learn(topics []stage.Topic) (wrong bool) {
	var length float64
	ticks := 0
	if i := slices.IndexFunc(topics, func(t stage.Topic) bool { return t.Name == coverTopic }); i >= 0 {
		for _, day := range decodeAll[cover](topics[i].Values) {
			length += day.Length
			ticks += day.Rows
		}
	}
	w.told.Strides = nil
	for _, topic := range topics {
		var right json.RawMessage
		switch topic.Name {
		case strideTopic:
			seconds := stage.Decode[stride](topic.Values[0]).Seconds
			found := stride{Seconds: seconds, Ticks: intraday.StrideFor(seconds, length/float64(ticks))}
			w.told.Strides = append(w.told.Strides, found)
			right = stage.Encode(found)
		case decimalTopic:
			w.told.Decimal = stage.Decode[Decimal](topic.Values[0])
			for _, value := range topic.Values {
				w.told.Decimal = min(w.told.Decimal, stage.Decode[Decimal](value))
			}
			right = stage.Encode(w.told.Decimal)
		default:
			continue
		}
		wrong = wrong || !allAre(topic.Values, right)
	}
	return wrong
}

func allAre(values []json.RawMessage, wanted json.RawMessage) bool {
	return !slices.ContainsFunc(values, func(value json.RawMessage) bool { return !bytes.Equal(value, wanted) })
}

// unanimous reports whether all steps made the same choices, and gave the same plain warnings.
// Such a warning may be about a share of the rows, which some days cannot settle.
func unanimous(topics []stage.Topic, steps int) bool {
	for _, topic := range topics {
		mustAgree := topic.Name == stage.WarningTopic || topic.Name == agreeTopic
		if mustAgree && (len(topic.Values) < steps || !allAre(topic.Values, topic.Values[0])) {
			return false
		}
	}
	return true
}

// warn gives the notices that Run would give about all days.
func (w *work) warn(topics []stage.Topic) {
	for _, topic := range topics {
		text, aboutDays := strings.CutPrefix(topic.Name, daysTopic)
		switch {
		case aboutDays:
			warnOfDates(w.Task, text, decodeAll[int64](topic.Values))
		case topic.Name == coverTopic:
			warnOfCovers(w.Task, decodeAll[cover](topic.Values))
		case topic.Name == w.tally.Name:
			w.tally.judgeSteps(w.Task, topic.Values)
		case topic.Name == stage.WarningTopic:
			w.Warn("%s", stage.Decode[string](topic.Values[0]))
		}
	}
}

// decodeAll joins the lists that steps noted.
func decodeAll[T int64 | cover](values []json.RawMessage) []T {
	var all []T
	for _, value := range values {
		all = append(all, stage.Decode[[]T](value)...)
	}
	return all
}

// coversOf returns the days of a step's tape.
func coversOf(result stage.StepResult) []cover {
	i := slices.IndexFunc(result.Notes, func(note stage.Note) bool { return note.Topic == coverTopic })
	if i < 0 {
		return nil
	}
	return stage.Decode[[]cover](result.Notes[i].Value)
}
