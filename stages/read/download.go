package read

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const downloadAttempts = 4

var (
	firstPause = time.Second // doubles with each attempt
	stallLimit = time.Minute // without a byte
	unsafeName = regexp.MustCompile(`^\.+|[^A-Za-z0-9._-]`)
)

// refusal is a failure that another attempt would repeat.
type refusal struct{ error }

// download returns the file with the given checksum in store, fetching it if it
// is absent or damaged. It keeps its own name, which may hold a symbol or date.
func download(task *stage.Task, address, sum, store string) (string, error) {
	parsed, err := url.Parse(address)
	if err != nil {
		return "", err
	}
	name := unsafeName.ReplaceAllString(path.Base(parsed.Path), "_")
	target := filepath.Join(store, sum, name[max(0, len(name)-200):])
	if holds(target, sum) {
		return target, nil
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return "", err
	}
	shown := parsed.Scheme + "://" + parsed.Host + parsed.Path // the rest may hold a password
	task.Log("downloading %s", shown)
	for attempt, pause := 1, firstPause; ; attempt, pause = attempt+1, 2*pause {
		err := fetch(task.Context(), address, sum, target)
		switch {
		case err == nil:
			return target, nil
		case errors.As(err, new(refusal)):
			return "", fmt.Errorf("%s: %w", shown, err)
		case attempt == downloadAttempts:
			return "", &stage.TransientError{Err: fmt.Errorf("%s: %w, in %d attempts", shown, err, attempt)}
		}
		select {
		case <-task.Context().Done():
			return "", task.Context().Err()
		case <-time.After(pause):
		}
	}
}

func holds(path, sum string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return err == nil && hex.EncodeToString(hash.Sum(nil)) == sum
}

func fetch(ctx context.Context, address, sum, target string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallLimit, func() { cancel(errors.New("the server stopped sending")) })
	defer stall.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return refusal{err}
	}
	request.Header.Set("Accept-Encoding", "identity") // the checksum is that of the stored bytes
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the address
	}
	defer func() { _ = response.Body.Close() }()
	if code := response.StatusCode; code != http.StatusOK {
		err := fmt.Errorf("the server answered %s", response.Status)
		if code >= 500 || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout {
			return err
		}
		return refusal{err}
	}
	partial, err := os.CreateTemp(filepath.Dir(target), ".part-*")
	if err != nil {
		return refusal{err}
	}
	defer func() { _ = os.Remove(partial.Name()) }()
	hash := sha256.New()
	_, err = io.Copy(io.MultiWriter(partial, hash, heartbeat{stall}), response.Body)
	if err = errors.Join(err, partial.Close()); err != nil {
		return err
	}
	if got := hex.EncodeToString(hash.Sum(nil)); got != sum {
		return refusal{fmt.Errorf("the file's sha256 is %s, but the spec says %s", got, sum)}
	}
	return os.Rename(partial.Name(), target)
}

// heartbeat puts off a timer whenever bytes arrive.
type heartbeat struct{ timer *time.Timer }

func (h heartbeat) Write(p []byte) (int, error) {
	h.timer.Reset(stallLimit)
	return len(p), nil
}
