package results

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
)

const (
	// LedgerName lists the files that tickpaper wrote in a folder, as sha256sum does.
	LedgerName = ".written"
	// AsideDir receives the files that somebody else wrote where a result belongs.
	AsideDir    = "set-aside"
	partialName = ".partial"
)

// Content is a file to write.
type Content struct {
	Name  string
	Bytes []byte
}

// Ledger holds, for each name, the hashes of what tickpaper may have left under it.
type Ledger map[string][]cache.Hash

// ReadLedger reads a folder's ledger. If a copy of the folder has lost it, the manifest stands in.
func ReadLedger(dir string) Ledger {
	ledger := Ledger{}
	text, err := os.ReadFile(filepath.Join(dir, LedgerName))
	if err != nil {
		text = ledgerOfManifest(dir).text()
	}
	for line := range strings.Lines(string(text)) {
		hash, name, ok := strings.Cut(strings.TrimRight(line, "\r\n"), "  ")
		if ok && filepath.IsLocal(name) && filepath.Base(name) == name && name != "." {
			ledger[name] = append(ledger[name], cache.Hash(hash))
		}
	}
	return ledger
}

func ledgerOfManifest(dir string) Ledger {
	m, _ := Read(dir) // with neither, no file counts as tickpaper's
	hash, err := cache.HashFile(filepath.Join(dir, ManifestName))
	if m == nil || err != nil {
		return nil
	}
	ledger := Ledger{ManifestName: {hash}}
	for _, file := range m.Files {
		ledger[file.Name] = []cache.Hash{file.Hash}
	}
	return ledger
}

func (l Ledger) text() []byte {
	var text []byte
	for _, name := range slices.Sorted(maps.Keys(l)) {
		for _, hash := range l[name] {
			text = fmt.Appendf(text, "%s  %s\n", hash, name)
		}
	}
	return text
}

// Sync makes a folder hold the contents, in place of all that earlier calls wrote
// there. Other files stay, and an edited result is set aside, so nothing is lost.
//
// The ledger names new files before they are written and old ones until they are
// gone, so a call that is killed leaves nothing that the next cannot account for.
func Sync(dir string, contents []Content, say func(string)) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	f := folder{dir: dir, ledger: ReadLedger(dir), say: say}
	final, both := Ledger{}, maps.Clone(f.ledger)
	for _, content := range contents {
		hash := cache.HashBytes(content.Bytes)
		if final[content.Name] = []cache.Hash{hash}; !slices.Contains(both[content.Name], hash) {
			both[content.Name] = append(slices.Clip(both[content.Name]), hash)
		}
	}
	var err error
	for _, name := range slices.Sorted(maps.Keys(f.ledger)) {
		if final[name] == nil {
			err = errors.Join(err, f.clear(name))
		}
	}
	if err = errors.Join(err, f.writeLedger(both)); err != nil {
		return err
	}
	for _, content := range contents {
		if f.holds(content) {
			continue
		}
		if cleared := f.clear(content.Name); cleared != nil {
			err = errors.Join(err, cleared)
		} else if err == nil { // after one failure, only see that nothing stale stays
			err = f.write(content)
		}
	}
	if err != nil {
		return err
	}
	return f.writeLedger(final)
}

type folder struct {
	dir    string
	ledger Ledger
	say    func(string)
}

func (f folder) holds(content Content) bool {
	found, err := os.ReadFile(filepath.Join(f.dir, content.Name))
	return err == nil && bytes.Equal(found, content.Bytes)
}

func (f folder) writeLedger(l Ledger) error {
	if content := (Content{LedgerName, l.text()}); !f.holds(content) {
		return f.write(content)
	}
	return nil
}

func (f folder) write(content Content) error {
	partial := filepath.Join(f.dir, partialName)
	_ = os.Remove(partial) // left by a killed run
	if err := os.WriteFile(partial, content.Bytes, 0o666); err != nil {
		_ = os.Remove(partial)
		return err
	}
	return os.Rename(partial, filepath.Join(f.dir, content.Name))
}

// clear removes a file of ours, and sets any other aside.
func (f folder) clear(name string) error {
	path := filepath.Join(f.dir, name)
	hash, err := cache.HashFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case slices.Contains(f.ledger[name], hash):
		return os.Remove(path)
	}
	extension := filepath.Ext(name)
	aside := filepath.Join(f.dir, AsideDir, strings.TrimSuffix(name, extension)+"-"+string(hash[:8])+extension)
	if err := os.MkdirAll(filepath.Dir(aside), 0o777); err != nil {
		return err
	}
	f.say(fmt.Sprintf("warning: %s is not as the last run left it; it is kept as %s", path, aside))
	return os.Rename(path, aside)
}
