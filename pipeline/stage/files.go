package stage

import (
	"errors"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// FilesPort is the output through which a stage publishes.
const FilesPort = "files"

// File is a result for the results folder. The runner names it after the node
// and the task's labels.
type File struct {
	Extension string // without the dot
	Caption   string // plain text, for the report
	Content   []byte
}

// Files packs files into the table that a publishing stage emits on FilesPort.
func Files(files ...File) *table.Table {
	extensions, captions, contents := make([]string, len(files)), make([]string, len(files)), make([]string, len(files))
	for i, file := range files {
		extensions[i], captions[i], contents[i] = file.Extension, file.Caption, string(file.Content)
	}
	return table.Of(
		table.StringColumn("extension", extensions),
		table.StringColumn("caption", captions),
		table.BytesColumn("content", contents),
	)
}

// Unpack is the inverse of Files.
func Unpack(t *table.Table) ([]File, error) {
	if !t.Has("extension", "caption", "content") {
		return nil, errors.New("the table was not made by stage.Files")
	}
	files := make([]File, t.Len())
	for i := range files {
		files[i] = File{t.Find("extension").Text(i), t.Find("caption").Text(i), []byte(t.Find("content").Text(i))}
	}
	return files, nil
}
