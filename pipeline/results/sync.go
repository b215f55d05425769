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
	AsideDir = "set-aside"
	// partialDir holds new files until all are written.
	partialDir = ".partial"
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
// New files take their places only when all are written, so a full disk costs no
// earlier result. The ledger names new files before they appear and old ones until they
// are gone, so a call that is killed leaves nothing that the next cannot account for.
func Sync(dir string, contents []Content, say func(string)) error {
	return syncKeeping(dir, contents, nil, say)
}

// syncKeeping is Sync, but leaves the kept files as they are, and in the ledger.
func syncKeeping(dir string, contents []Content, kept Ledger, say func(string)) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	f := folder{dir: dir, ledger: ReadLedger(dir), say: say}
	defer os.RemoveAll(f.partial(""))
	final := Ledger{}
	maps.Copy(final, kept)
	var changed []string
	for _, content := range contents {
		hash := cache.HashBytes(content.Bytes)
		final[content.Name] = []cache.Hash{hash}
		if !slices.Contains(f.ledger[content.Name], hash) {
			f.ledger[content.Name] = append(f.ledger[content.Name], hash)
		} else if f.holds(content) {
			continue
		}
		if err := f.prepare(content); err != nil {
			return err
		}
		changed = append(changed, content.Name)
	}
	if err := f.writeLedger(f.ledger); err != nil {
		return err
	}
	if err := f.exchange(changed, final); err != nil {
		return err
	}
	return f.writeLedger(final)
}

type folder struct {
	dir    string
	ledger Ledger
	say    func(string)
}

func (f folder) partial(name string) string { return filepath.Join(f.dir, partialDir, name) }

func (f folder) holds(content Content) bool {
	found, err := os.ReadFile(filepath.Join(f.dir, content.Name))
	return err == nil && bytes.Equal(found, content.Bytes)
}

// prepare writes a file into the partial folder.
func (f folder) prepare(content Content) error {
	if info, err := os.Lstat(f.partial("")); err != nil || !info.IsDir() {
		_ = os.Remove(f.partial("")) // a killed run may have left a file of that name
		if err := os.Mkdir(f.partial(""), 0o777); err != nil {
			return err
		}
	}
	return os.WriteFile(f.partial(content.Name), content.Bytes, 0o666)
}

// exchange clears the files that are not in final, and moves the prepared ones into place.
func (f folder) exchange(prepared []string, final Ledger) error {
	for _, name := range slices.Sorted(maps.Keys(f.ledger)) {
		if final[name] != nil {
			continue
		}
		if err := f.setAsideIfForeign(name); err != nil {
			return err
		}
		if err := os.Remove(filepath.Join(f.dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, name := range prepared {
		if err := f.setAsideIfForeign(name); err != nil {
			return err
		}
		if err := os.Rename(f.partial(name), filepath.Join(f.dir, name)); err != nil {
			return err
		}
	}
	return nil
}

func (f folder) writeLedger(l Ledger) error {
	content := Content{LedgerName, l.text()}
	if f.holds(content) {
		return nil
	}
	if err := f.prepare(content); err != nil {
		return err
	}
	return os.Rename(f.partial(LedgerName), filepath.Join(f.dir, LedgerName))
}

// setAsideIfForeign moves a file out of the way unless it is as tickpaper wrote it.
func (f folder) setAsideIfForeign(name string) error {
	path := filepath.Join(f.dir, name)
	hash, err := cache.HashFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case slices.Contains(f.ledger[name], hash):
		return nil
	}
	extension := filepath.Ext(name)
	aside := filepath.Join(f.dir, AsideDir, strings.TrimSuffix(name, extension)+"-"+string(hash[:8])+extension)
	if err := os.MkdirAll(filepath.Dir(aside), 0o777); err != nil {
		return err
	}
	f.say(fmt.Sprintf("warning: %s is not as the last run left it; it is kept as %s", path, aside))
	return os.Rename(path, aside)
}
