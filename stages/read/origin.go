// Package read holds the stages that bring files into an experiment.
package read

import (
	"encoding/hex"
	"net/url"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// remote is a file to download.
type remote struct {
	// URL is an http or https address to read when there is no path. It is
	// downloaded once, into the cache.
	URL string `yaml:"url"`
	// SHA256 is the checksum of the file at url, in hexadecimal. Any other content is refused.
	SHA256 string `yaml:"sha256"`
}

func (r remote) check(path stage.Path) error {
	if r.URL == "" {
		if r.SHA256 != "" {
			return stage.BadParam("sha256", "it belongs to url, which is not given")
		}
		if path == "" {
			return stage.BadParam("path", "give a path, or a url with its sha256")
		}
		return nil
	}
	if address, err := url.Parse(r.URL); err != nil || address.Host == "" || (address.Scheme != "http" && address.Scheme != "https") {
		return stage.BadParam("url", "%q is not an http or https address", r.URL)
	}
	if sum, err := hex.DecodeString(r.SHA256); err != nil || len(sum) != 32 {
		return stage.BadParam("sha256", "a url needs the file's checksum: the 64 hexadecimal digits that sha256sum prints")
	}
	return nil
}

// locate returns the path if there is one, and otherwise the downloaded file.
func (r remote) locate(task *stage.Task, path stage.Path) (string, error) {
	if path != "" {
		return string(path), nil
	}
	store, err := task.StoreDir()
	if err != nil {
		return "", err
	}
	return download(task, r.URL, strings.ToLower(r.SHA256), store)
}
