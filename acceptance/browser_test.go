//go:build acceptance

package acceptance

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// browse opens a report, and fails the test on any console message, failed load or request beyond the disk.
func browse(t *testing.T, index string) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(need(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	var mutex sync.Mutex
	var faults []string
	requests := 0
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if requests++; !strings.HasPrefix(e.Request.URL, "file:") && !strings.HasPrefix(e.Request.URL, "data:") {
				faults = append(faults, "a request for "+e.Request.URL)
			}
		case *log.EventEntryAdded:
			faults = append(faults, e.Entry.Text)
		case *network.EventLoadingFailed, *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			faults = append(faults, fmt.Sprintf("%+v", e))
		}
	}))
	t.Cleanup(func() {
		closeTab()
		closeBrowser()
		if len(faults) > 0 || requests == 0 {
			t.Errorf("%d requests, with the faults %q", requests, faults)
		}
	})
	must(t, chromedp.Do(ctx, chromedp.EmulateViewport(1200, 800), chromedp.Navigate((&url.URL{Scheme: "file", Path: index}).String())))
	return ctx
}

func evaluate(ctx context.Context, t *testing.T, script string) []string {
	t.Helper()
	texts, err := chromedp.Run(ctx, chromedp.Evaluate[[]string](script))
	must(t, err)
	return texts
}

func checkLinks(ctx context.Context, t *testing.T) {
	for _, fault := range evaluate(ctx, t, `[
		...[...document.images].filter(i => !i.naturalWidth).map(i => "broken picture " + i.src),
		...[...document.querySelectorAll('a[href^="#"]')].map(a => a.getAttribute("href"))
			.filter(h => !document.getElementById(decodeURIComponent(h.slice(1)))).map(h => "broken link " + h),
	]`) {
		t.Error(fault)
	}
	for _, link := range evaluate(ctx, t, `[...document.querySelectorAll('a:not([href^="#"])')].map(a => a.href)`) {
		target, err := url.Parse(link)
		must(t, err)
		if _, err := os.Stat(target.Path); err != nil || target.Scheme != "file" {
			t.Errorf("broken link %s", link)
		}
	}
}

func TestTheReportInABrowser(t *testing.T) {
	ctx := browse(t, results("index.html"))
	checkLinks(ctx, t)
	for selector, want := range map[string]int{
		".papers article": len(papers), "svg.graph": len(papers), "img": len(glob(t, results("*", "*.svg"))),
		".paired .verdict": strings.Count(read(t, results("replication.csv")), "\n") - 1,
		"tr.differs":       strings.Count(read(t, results("replication.csv")), ",differs,"),
	} {
		if got := len(evaluate(ctx, t, fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => "")`, selector))); got != want {
			t.Errorf("%d of %s, want %d", got, selector, want)
		}
	}
	if tops := evaluate(ctx, t, `(document.querySelector("section img").scrollIntoView(),
		[String(Math.round(document.querySelector("nav").getBoundingClientRect().top))])`); tops[0] != "0" {
		t.Errorf("far down a section its navigation is %s from the top", tops[0])
	}
	must(t, chromedp.Do(ctx, chromedp.EmulateViewport(375, 700)))
	if widths := evaluate(ctx, t, `(document.querySelectorAll("details").forEach(d => d.open = true),
		[document.documentElement.scrollWidth, document.documentElement.clientWidth].map(String))`); widths[0] != widths[1] {
		t.Errorf("on a phone the page is %s wide in %s", widths[0], widths[1])
	}
}

func TestOddSymbolsStayTextInTheReportAndInTeX(t *testing.T) {
	dir := t.TempDir()
	use(t, dir, `printf 'symbol,x\n=1+1,-1.5\n<b>,2\n50%%_a&b,3\n../x,4\n' > rows.csv
		echo '{title: "<b>50% & \\input", nodes: {rows: {stage: read.table, with: {path: rows.csv}},
			table-1: {stage: tabulate, in: rows, by: symbol}, figure-1: {stage: plot, in: rows, by: symbol, with: {kind: points, y: x}}}}' > odd.yaml
		tickpaper run odd.yaml`)
	ctx := browse(t, filepath.Join(dir, "results", "quick", "index.html"))
	checkLinks(ctx, t)
	found := evaluate(ctx, t, `[document.body.innerText, ...[...document.querySelectorAll("b")].map(b => b.outerHTML)]`)
	for _, symbol := range []string{"=1+1", "<b>", "50%_a&b", "../x"} {
		if len(found) > 1 || !strings.Contains(found[0], "Table 1, "+symbol) {
			t.Errorf("%s is not shown as text: %q", symbol, found)
		}
	}
	need(t, "pdflatex")
	use(t, dir, "cd results/quick && pdflatex -draftmode -halt-on-error -interaction=nonstopmode all.tex")
}
