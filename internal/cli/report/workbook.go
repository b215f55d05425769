package report

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

const (
	contentsSheet = "Contents"
	// mostSheets bounds the time to write a workbook, which grows with the square of its sheets.
	mostSheets = 500
)

// The source that makes a workbook enters its key, so that a change to it writes the workbook again.
var (
	//go:embed workbook.go
	workbookSource string
	//go:embed sheets.go
	sheetsSource string
)

// A worksheet is a table's CSV file.
type worksheet struct {
	experiment, stem, title string
	file                    results.File
}

func (p page) worksheets() (sheets []worksheet) {
	for _, e := range p.Experiments {
		for _, r := range e.Results {
			i := slices.IndexFunc(r.Files, func(file results.File) bool { return file.Name == r.Stem+".csv" })
			if i >= 0 && r.Table != "" {
				sheets = append(sheets, worksheet{e.Experiment, r.Stem, r.Heading + ". " + r.Caption, r.Files[i]})
			}
		}
	}
	return sheets
}

// workbook returns a sheet for each table, after one that lists them. It carries a key
// of what it was made from, so that a run that changes no table need not make it again.
func workbook(root string, sheets []worksheet, say func(string)) ([]byte, error) {
	recipe := []string{workbookSource, sheetsSource}
	for _, s := range sheets {
		recipe = append(recipe, s.experiment, s.stem, s.title, string(s.file.Hash))
	}
	key := string(cache.KeyOf(recipe...))
	if old := workbookWithKey(root, key); old != nil {
		return old, nil
	}
	f := excelize.NewFile()
	defer f.Close()
	bold, err := f.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return nil, err
	}
	b := book{File: f, bold: bold, taken: map[string]bool{}}
	if err := b.startContents(); err != nil {
		return nil, err
	}
	for i, s := range sheets {
		records, err := s.read(root)
		if err != nil {
			say(fmt.Sprintf("warning: %s lacks %s/%s: %v", Workbook, s.experiment, s.stem, err))
			key = ""
		}
		if err := b.add(i, s, records); err != nil {
			return nil, fmt.Errorf("%s, at %s/%s: %w", Workbook, s.experiment, s.stem, err)
		}
	}
	if err := f.SetDocProps(&excelize.DocProperties{Creator: "tickpaper", Identifier: key}); err != nil {
		return nil, err
	}
	out, err := f.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	return sortedZip(out.Bytes())
}

// sortedZip puts the files of an archive in order, since excelize writes streamed sheets in a random one.
func sortedZip(content []byte) ([]byte, error) {
	r, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	slices.SortFunc(r.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, file := range r.File {
		if err := w.Copy(file); err != nil {
			return nil, err
		}
	}
	err = w.Close()
	return out.Bytes(), err
}

// workbookWithKey returns the folder's workbook if it has the key and is as it was written.
func workbookWithKey(root, key string) []byte {
	content, err := os.ReadFile(filepath.Join(root, Workbook))
	if err != nil || !slices.Contains(results.ReadLedger(root)[Workbook], cache.HashBytes(content)) {
		return nil
	}
	files, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil
	}
	properties, _ := fs.ReadFile(files, "docProps/core.xml") // if they are gone, so is the key
	if !bytes.Contains(properties, []byte(key)) {
		return nil
	}
	return content
}

func (s worksheet) read(root string) ([][]string, error) {
	content, _ := os.ReadFile(filepath.Join(root, s.experiment, s.file.Name)) // if it is gone, its hash differs
	if cache.HashBytes(content) != s.file.Hash {
		return nil, errors.New("its CSV file is not as its run left it")
	}
	return csv.Decode(content)
}
