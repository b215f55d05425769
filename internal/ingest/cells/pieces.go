package cells

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Pieces lists the files of one table: the file itself, or the Parquet files under a folder.
func Pieces(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil // opening it says what is wrong
	}
	var files []string
	err := fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", path, err)
		case entry.IsDir() && name != "." && !IsPartition(entry.Name()):
			return fs.SkipDir
		case !entry.IsDir() && IsData(entry.Name()) && strings.HasSuffix(name, ".parquet"):
			files = append(files, filepath.Join(path, name))
		}
		return nil
	})
	if err == nil && files == nil {
		err = fmt.Errorf("%s is a folder with no Parquet files; name one file", path)
	}
	return files, err
}

// LoadPath is Load for a file, or for a folder of Parquet files with the same columns.
func LoadPath(ctx context.Context, path string, options Options, asText []string, zone *time.Location) (Loaded, error) {
	files, err := Pieces(path)
	if err != nil {
		return Loaded{}, err
	}
	var whole Loaded
	var pieces []*table.Table
	for _, file := range files {
		sources, err := Sources(file)
		if err != nil {
			return Loaded{}, err
		}
		if len(sources) > 1 {
			return Loaded{}, fmt.Errorf("%s holds %d tables (%s, %s); unpack it and name one", file, len(sources), sources[0].Base(), sources[1].Base())
		}
		if file == path {
			return Load(ctx, sources[0], options, asText, zone)
		}
		folder, _ := filepath.Rel(path, filepath.Dir(file)) // it was joined to path
		sources[0].Folder = filepath.ToSlash(folder)
		piece, err := Load(ctx, sources[0], options, asText, zone)
		if err != nil {
			return Loaded{}, err
		}
		if pieces != nil && !slices.EqualFunc(pieces[0].Columns(), piece.Table.Columns(), isAlike) {
			return Loaded{}, fmt.Errorf("%s has other columns or types than %s; read them apart", file, files[0])
		}
		pieces = append(pieces, piece.Table)
		whole.Notices = append(whole.Notices, piece.Notices...)
		whole.Remarks = append(whole.Remarks, piece.Remarks...)
	}
	whole.Table = table.Concat(pieces...)
	return whole, nil
}

func isAlike(a, b *table.Column) bool {
	return a.Name() == b.Name() && a.Kind() == b.Kind() && a.Zone() == b.Zone()
}
