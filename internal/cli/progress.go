package cli

import (
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/tickpaper/tickpaper/pipeline/run"
)

const (
	linesApart = 15 * time.Second // between plain lines on the run
	mostLines  = 8                // of one kind about one node
	mostNodes  = 3                // in a plain line on the run
)

// progress shows a run: bars on a terminal, plain lines elsewhere.
type progress struct {
	out      io.Writer
	forecast func() run.Forecast

	mutex  sync.Mutex
	screen *mpb.Progress
	bars   map[string]*mpb.Bar
	// counts and timer stand for those where there is no terminal.
	counts map[string]*taskCount
	timer  *time.Timer
}

type taskCount struct{ done, all int }

func newProgress(out io.Writer) *progress {
	return &progress{out: out, bars: map[string]*mpb.Bar{}, counts: map[string]*taskCount{}}
}

func (p *progress) onTerminal() bool {
	file, ok := p.out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func (p *progress) close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.timer != nil {
		p.timer.Stop()
		p.timer = nil
	}
	if p.screen != nil {
		for _, bar := range p.bars {
			bar.Abort(true)
		}
		p.screen.Wait()
		p.screen = nil
	}
}

// Say prints a line above the bars. Control characters from users' data do not reach the terminal.
func (p *progress) Say(text string) {
	text = strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (r < ' ' || (r >= 0x7f && r < 0xa0)) {
			return '?'
		}
		return r
	}, text)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.screen != nil {
		fmt.Fprintln(p.screen, "\r"+text) // an echoed ^C has moved the cursor
	} else {
		fmt.Fprintln(p.out, text)
	}
}

func (p *progress) Begin(node string, tasks int) func(int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.onTerminal() {
		return p.addBar(node, tasks)
	}
	if p.timer == nil {
		p.timer = time.AfterFunc(linesApart, p.sayCounts)
	}
	count := &taskCount{all: tasks}
	p.counts[node] = count
	return func(more int) {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		count.done += more
	}
}

func (p *progress) addBar(node string, tasks int) func(int) {
	if p.screen == nil {
		p.screen = mpb.New(mpb.WithOutput(p.out), mpb.WithWidth(40))
		left := decor.Any(func(decor.Statistics) string { return timeLeft(p.forecast()) })
		const wholeRun = "" // no node's title
		p.bars[wholeRun] = p.screen.New(0, mpb.NopStyle(), mpb.BarPriority(math.MaxInt32), mpb.PrependDecorators(left))
	}
	p.bars[node] = p.screen.AddBar(int64(tasks), mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.Name(node+" ", decor.WCSyncWidthR), decor.CountersNoUnit("%d/%d ", decor.WCSyncWidth)))
	return p.bars[node].IncrBy
}

// sayCounts prints one line on the whole run, and sets the timer for the next.
func (p *progress) sayCounts() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.timer == nil {
		return
	}
	p.timer.Reset(linesApart)
	var nodes []string
	for _, node := range slices.Sorted(maps.Keys(p.counts)) {
		nodes = append(nodes, fmt.Sprintf("%s %d of %d tasks", node, p.counts[node].done, p.counts[node].all))
	}
	if len(nodes) == 0 {
		return
	}
	if rest := len(nodes) - mostNodes; rest > 1 {
		nodes = append(nodes[:mostNodes], fmt.Sprintf("and %d more nodes", rest))
	}
	fmt.Fprintf(p.out, "%s: %s\n", timeLeft(p.forecast()), strings.Join(nodes, ", "))
}

func timeLeft(f run.Forecast) string {
	left := f.Left.Round(time.Second)
	switch {
	case left == 0 && f.Untimed > 0:
		return "time left not known yet"
	case f.Untimed == 0:
		return fmt.Sprintf("about %v left", left)
	case f.Untimed == 1:
		return fmt.Sprintf("about %v left, plus 1 node not timed yet", left)
	}
	return fmt.Sprintf("about %v left, plus %d nodes not timed yet", left, f.Untimed)
}

// End is silent on a node that came whole from the cache.
func (p *progress) End(title string, n *run.Node) {
	p.mutex.Lock()
	delete(p.counts, title)
	if bar := p.bars[title]; bar != nil {
		bar.Abort(true)
		delete(p.bars, title)
	}
	p.mutex.Unlock()
	if tally := n.Tally(); tally[run.Computed] > 0 {
		line := fmt.Sprintf("%s: %d computed, %d cached in %v", title, tally[run.Computed], tally[run.Cached], n.Elapsed.Round(10*time.Millisecond))
		if steps := n.Steps(); steps != (run.Tally{}) {
			line += fmt.Sprintf(" (steps: %d computed, %d cached)", steps[run.Computed], steps[run.Cached])
		}
		p.Say(line)
	}
	var warnings []string
	for _, warning := range n.Warnings {
		warnings = append(warnings, "warning: "+title+" "+warning)
	}
	for _, t := range n.Tasks {
		for i := 0; t.State == run.Computed && i < len(t.Record.Warnings); i++ {
			warnings = append(warnings, "warning: "+strings.TrimSpace(title+" "+t.String())+": "+t.Record.Warnings[i])
		}
	}
	p.sayFew(title, warnings)
	p.sayFew(title, byReason(n, "skipped: "+title, run.Skipped, run.Blocked))
	p.sayFew(title, byReason(n, "failed: "+n.Pos.String()+": "+title, run.Failed))
}

func (p *progress) sayFew(title string, lines []string) {
	if rest := len(lines) - mostLines; rest > 1 {
		lines = append(lines[:mostLines], fmt.Sprintf("%s: and %d more like these", title, rest))
	}
	if len(lines) > 0 {
		p.Say(strings.Join(lines, "\n"))
	}
}

// byReason words one line for each reason among the selected tasks in some states.
func byReason(n *run.Node, prefix string, states ...run.State) (lines []string) {
	var first []*run.Task
	counts := map[string]int{}
	for _, t := range n.Tasks {
		if t.Selected() && slices.Contains(states, t.State) {
			if counts[t.Reason]++; counts[t.Reason] == 1 {
				first = append(first, t)
			}
		}
	}
	for _, t := range first {
		which := t.String()
		if others := counts[t.Reason] - 1; others > 0 {
			which += fmt.Sprintf(" and %d more", others)
		}
		lines = append(lines, strings.TrimSpace(prefix+" "+which)+": "+t.Reason)
	}
	return lines
}
