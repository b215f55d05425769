package read

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

// serve answers the first requests with the given faults, and the rest with the file.
func serve(t *testing.T, content string, faults ...http.HandlerFunc) (address, sum string, requests *atomic.Int32) {
	t.Helper()
	pause := firstPause
	firstPause = time.Millisecond
	requests = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if n := int(requests.Add(1)); n <= len(faults) {
			faults[n-1](w, r)
			return
		}
		w.Header().Set("Content-Encoding", "gzip") // as some servers label .gz files
		must(w.Write([]byte(content)))
	}))
	t.Cleanup(func() { server.Close(); firstPause = pause })
	return server.URL + "/files/ibm.csv.gz?v=1", fmt.Sprintf("%x", sha256.Sum256([]byte(content))), requests
}

func busy(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }

func cutShort(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Length", "100")
	must(w.Write([]byte("x")))
}

func downloadTo(t *testing.T, address, sum, store string) (string, error) {
	return download(stage.NewTask(stage.Host{Context: t.Context(), Log: func(string) {}}), address, sum, store)
}

func TestURLIsRetriedAndRead(t *testing.T) {
	address, sum, requests := serve(t, gzipped(cleanTicks), busy, cutShort)
	result := stagetest.Run(t, stagetest.Call{Stage: "read.ticks", With: fmt.Sprintf("{url: %q, sha256: %q}", address, sum)})
	if all(result) != cleanDump || requests.Load() != 3 {
		t.Errorf("got %s in %d requests", all(result), requests.Load())
	}
}

func TestURLIsDownloadedOnceUnlessDamaged(t *testing.T) {
	address, sum, requests := serve(t, "content")
	store := t.TempDir()
	must(downloadTo(t, address, sum, store))
	path := must(downloadTo(t, address, sum, store))
	if requests.Load() != 1 {
		t.Errorf("%d requests", requests.Load())
	}
	check(os.WriteFile(path, []byte("edited"), 0o666))
	if got := must(os.ReadFile(must(downloadTo(t, address, sum, store)))); string(got) != "content" {
		t.Errorf("got %q", got)
	}
}

func TestURLRefusals(t *testing.T) {
	address, sum, requests := serve(t, "content", http.NotFound, busy, busy, busy, busy)
	store := t.TempDir()
	_, err := downloadTo(t, address, sum, store)
	if wantError(t, err, "404"); requests.Load() != 1 {
		t.Errorf("a missing file was asked for %d times", requests.Load())
	}
	if _, err = downloadTo(t, address, sum, store); !errors.As(err, new(*stage.TransientError)) {
		t.Errorf("a busy server gave %v", err)
	}
	_, err = downloadTo(t, address, fmt.Sprintf("%064d", 0), store)
	wantError(t, err, "sha256 is "+sum)
	if left := must(filepath.Glob(store + "/*/*")); len(left) > 0 {
		t.Errorf("refused downloads left %v", left)
	}
	_, err = stagetest.Try(t, stagetest.Call{Stage: "read.table", With: fmt.Sprintf("{url: %q}", address)})
	wantError(t, err, "needs the file's checksum")
}
