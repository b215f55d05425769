package cells

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"
)

// Limits on archives, far above real use: ticks shrink 5 to 30 times.
const (
	// MaxExpansion is how many times its own size a compressed file may hold,
	// beyond the first FreeExpansion bytes.
	MaxExpansion  = 200
	FreeExpansion = 32 << 20
	// MaxEntries is the most files in one zip archive.
	MaxEntries = 100_000
	// MaxInMemory is the largest unpacked size of a workbook, and of an Arrow or
	// Parquet file inside another container.
	MaxInMemory = 1 << 30
	// MaxColumns is the most columns in a table.
	MaxColumns = 20_000
)

var errExpansion = fmt.Errorf("it unpacks to over %d times its size, which is the limit; if it is genuine, unpack it first", MaxExpansion)

// Source is one table: a file, or an entry of a zip archive.
type Source struct {
	// Path is for errors. Name leaves out the folder, and so may enter outputs.
	Path, Name string
	// File is the file on disk.
	File string
	// Folder is the way to it, with slashes, from the folder that the user named. The
	// folders above that are in no task's key, so nothing may depend on them.
	Folder  string
	entry   *zip.File
	archive *lazyFile
}

// Base returns the name of the file or entry alone.
func (s Source) Base() string { return path.Base(s.Name) }

// lazyFile is open only while it is read, so thousands of archives can be listed.
type lazyFile struct {
	path string
	file *os.File
}

func (l *lazyFile) ReadAt(p []byte, offset int64) (n int, err error) {
	if l.file == nil {
		if l.file, err = os.Open(l.path); err != nil {
			return 0, err
		}
	}
	return l.file.ReadAt(p, offset)
}

func (l *lazyFile) release() {
	if l.file != nil {
		_ = l.file.Close() // only read
		l.file = nil
	}
}

// Sources lists the tables in a file: itself, or a zip archive's data files by name.
func Sources(file string) ([]Source, error) {
	info, err := os.Stat(file)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: no such file", file)
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder; name one file", file)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file; save the data to one", file)
	}
	whole := Source{Path: file, Name: filepath.Base(file), File: file}
	lazy := &lazyFile{path: file}
	defer lazy.release()
	head := make([]byte, 4)
	if _, err := lazy.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !isZip(head) {
		return []Source{whole}, nil
	}
	archive, err := openZip(lazy, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	var sources []Source
	for _, entry := range archive.File {
		name := strings.ReplaceAll(entry.Name, `\`, "/")
		switch {
		case name == "xl/workbook.xml":
			return []Source{whole}, nil
		case name == "mimetype" || name == "xl/workbook.bin":
			return nil, fmt.Errorf("%s: this kind of workbook is not read; save it as .xlsx or CSV", file)
		case !entry.FileInfo().IsDir() && !strings.HasPrefix(name, "__MACOSX/") && IsData(path.Base(name)):
			sources = append(sources, Source{Path: file + "/" + name, Name: whole.Name + "/" + name, File: file, Folder: path.Dir(name), entry: entry, archive: lazy})
		}
	}
	if len(sources) == 0 {
		return nil, fmt.Errorf("%s: the archive holds no data file", file)
	}
	slices.SortStableFunc(sources, func(a, b Source) int { return strings.Compare(a.Name, b.Name) })
	return sources, nil
}

func isZip(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "PK\x03\x04" || string(head[:4]) == "PK\x05\x06")
}

// openZip checks the declared sizes, to which the zip reader then holds each entry.
func openZip(file io.ReaderAt, size int64) (*zip.Reader, error) {
	archive, err := zip.NewReader(file, size)
	if archive == nil { // an entry's name is never used as a path, so ErrInsecurePath is no matter
		return nil, fmt.Errorf("the zip archive is damaged or cut short: %w", err)
	}
	if len(archive.File) > MaxEntries {
		return nil, fmt.Errorf("the archive holds %d files; the limit is %d", len(archive.File), MaxEntries)
	}
	room := uint64(allowance(size))
	for _, entry := range archive.File {
		if entry.Flags&1 != 0 {
			return nil, errors.New("the archive is encrypted; unpack it first")
		}
		if entry.UncompressedSize64 > room {
			return nil, errExpansion
		}
		room -= entry.UncompressedSize64
	}
	archive.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor(zstdOptions...))
	return archive, nil
}

func allowance(packed int64) int64 { return FreeExpansion + MaxExpansion*packed }

var notData = strings.Fields(`.md .rst .pdf .html .htm .doc .docx .rtf .tex .png .jpg .jpeg .svg .yaml .yml .json
	.toml .ini .xml .log .lst .py .r .rmd .ipynb .m .sas .do .go .sh .bat .checksum .md5 .sha256 .crc .bak .tmp .part .db`)

// IsData tells by its name whether a file in a folder or archive may hold a table.
func IsData(name string) bool {
	name = strings.ToLower(name)
	for _, prefix := range []string{".", "~$", "_success", "_metadata", "_common_metadata", "_committed_", "_started_", "_temporary", "_delta_log", "_spark_metadata",
		"licence", "license", "copying", "makefile", "sha256sums", "md5sums"} {
		if strings.HasPrefix(name, prefix) {
			return false
		}
	}
	return !strings.Contains(name, "readme") && !strings.HasSuffix(name, "~") && !slices.Contains(notData, path.Ext(name))
}
