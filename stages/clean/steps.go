package clean

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// order tells a step what to do: clean its days, count their rows at weekends, or else survey them.
type order struct {
	Clean   *setting      `json:",omitempty"`
	Weekend *market.Hours `json:",omitempty"`
}

const answerTopic = "answer"

func runStep(task *stage.Task, p params) error {
	sheets, err := load(task)
	if err != nil {
		return err
	}
	todo := stage.Decode[order](task.Setting())
	switch {
	case todo.Clean != nil:
		a, err := p.cleanDays(task, *todo.Clean, sheets)
		if err != nil {
			return err
		}
		emitSheets(task, sheets)
		task.Note(answerTopic, stage.Encode(a))
	case todo.Weekend != nil:
		for _, s := range sheets { // there is one
			calendar, _ := p.calendar(s.zone()) // check has seen the parameters
			calendar.Hours = *todo.Weekend
			task.Note(answerTopic, stage.Encode(countWeekendRows(calendar, s.time)))
		}
	default:
		found, err := p.survey(sheets)
		if err != nil {
			return err
		}
		task.Note(answerTopic, stage.Encode(found))
	}
	return nil
}

func answers[T account | weekendRows | surveys](results []stage.StepResult) []T {
	all := make([]T, len(results))
	for i, result := range results {
		all[i] = stage.Decode[T](result.Notes[0].Value)
	}
	return all
}

// split cleans each trading day in a step of its own.
func split(s *stage.Split, p params) error {
	ticks, labelled, err := ticksInParts(s)
	if err != nil {
		return err
	}
	found, err := p.surveyParts(s, ticks)
	if err != nil {
		return err
	}
	whole, err := p.settle(s.Task, found, func(calendar market.Calendar) (weekendRows, error) {
		return countWeekendParts(s, found.first(), ticks[found.first()], calendar.Hours)
	})
	if err != nil {
		return err
	}
	hours, err := p.schedule(whole)
	if err != nil {
		return err
	}
	steps := stepsByTradingDay(ticks, hours.Calendar)
	var results []stage.StepResult
	total, err := p.cleanBatches(whole, len(steps), func(settings []setting) ([]account, error) {
		for i := range steps {
			steps[i].Setting = stage.Encode(order{Clean: &settings[i]})
		}
		results, err = s.Run(steps)
		return answers[account](results), err
	})
	if err != nil {
		return err
	}
	if err := s.PassAll(results); err != nil {
		return err
	}
	return p.conclude(s.Task, found, whole, total, labelled)
}

// ticksInParts returns the parts of the trades and the quotes, and a row with their symbol, if they have one.
// Bars need the whole sample, which tells their length.
func ticksInParts(s *stage.Split) (ticks map[string][]stage.Part, labelled *table.Table, err error) {
	ticks = map[string][]stage.Part{}
	for _, port := range dataPorts {
		series, err := s.Series(port, "time")
		if err != nil {
			return nil, nil, err
		}
		if !isEmpty(s.Input(port)) || (port == barsPort && series != nil) {
			return nil, nil, stage.ErrWhole
		}
		if series == nil {
			continue
		}
		ticks[port] = series
		own := table.Of()
		if slices.Contains(series[0].Columns, "symbol") {
			symbol, shared := stage.Shared(series, "symbol")
			if !shared {
				return nil, nil, stage.ErrWhole
			}
			own = table.Of(table.StringColumn("symbol", []string{symbol}))
		}
		if labelled == nil {
			labelled = own
		}
	}
	if len(ticks) == 0 {
		return nil, nil, stage.ErrWhole
	}
	return ticks, labelled, nil
}

func (p params) surveyParts(s *stage.Split, ticks map[string][]stage.Part) (surveys, error) {
	quotes := ticks[quotesPort]
	if ticks[tradesPort] != nil && quotes != nil && !p.learnsFrom(quotes[0].Columns) {
		quotes = quotes[:1] // only to check their columns
	}
	results, err := s.Run(slices.Concat(stepsOver(tradesPort, ticks[tradesPort], order{}), stepsOver(quotesPort, quotes, order{})))
	if err != nil {
		return nil, err
	}
	all := surveys{}
	for _, found := range answers[surveys](results) {
		for port, one := range found {
			if !one.TextSymbol {
				return nil, stage.ErrWhole
			}
			all.add(port, one)
		}
	}
	return all, nil
}

// learnsFrom reports whether quotes with these columns, beside trades, have a say in the setting.
func (p params) learnsFrom(columns []string) bool {
	tells := func(name string) bool { return name == hoursColumn || slices.Contains(quoterColumns[:], name) }
	return p.interpolates() || slices.ContainsFunc(columns, tells)
}

func countWeekendParts(s *stage.Split, port string, parts []stage.Part, hours market.Hours) (weekendRows, error) {
	results, err := s.Run(stepsOver(port, parts, order{Weekend: &hours}))
	var sum weekendRows
	for _, rows := range answers[weekendRows](results) {
		sum.Friday += rows.Friday
		sum.Others += rows.Others
	}
	return sum, err
}

// stepsOver gives each row to one step, for work that does not care where days end.
func stepsOver(port string, parts []stage.Part, todo order) []stage.Step {
	var steps []stage.Step
	for _, run := range stage.Runs(parts, nil) {
		steps = append(steps, stage.Step{Setting: stage.Encode(todo), Parts: map[string][]stage.Part{port: run}})
	}
	return steps
}

// stepsByTradingDay gives a step the rows of its trading days, which may begin on the evening before.
func stepsByTradingDay(ticks map[string][]stage.Part, calendar market.Calendar) []stage.Step {
	batches := stage.Batches(ticks, func(part stage.Part) stage.Range {
		stamps := part.Ranges["time"]
		return stage.Range{From: int64(calendar.Date(stamps.From)), To: int64(calendar.Date(stamps.To))}
	})
	steps := make([]stage.Step, len(batches))
	for i, batch := range batches {
		steps[i] = stage.Step{Name: batch.Name(), Parts: batch.Parts}
		if !batch.Exact {
			stamps := stage.Range{From: calendar.DayStart(int32(batch.Days.From)), To: calendar.DayStart(int32(batch.Days.To)+1) - 1}
			steps[i].Window = stage.Window{Column: "time", Range: stamps}
		}
	}
	return steps
}
