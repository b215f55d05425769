package cells

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

var zstdOptions = []zstd.DOption{zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128 << 20)}

// foreign lists formats that are not read, by extension or first bytes, with the way out.
var foreign = []struct{ extensions, magic, advice string }{
	{".rda .rdata", "", `an R data file; export it in R with load("file.rda"); data.table::fwrite(x, "file.csv", dateTimeAs = "write.csv")`},
	{".rds", "X\n\x00\x00\x00", `an R data file; export it in R with data.table::fwrite(readRDS("file.rds"), "file.csv", dateTimeAs = "write.csv")`},
	{".mat", "MATLAB ", `a MATLAB file; export it in MATLAB with load("file.mat"); writetable(x, "file.csv")`},
	{".sas7bdat", "", `a SAS data set; export it in SAS with proc export data=x outfile="file.csv" dbms=csv; run;`},
	{".dta", "<stata_dta>", `a Stata file; export it in Stata with export delimited using file.csv`},
	{".pkl .pickle .h5 .hdf5", "\x89HDF", `a pickle or HDF5 file; export it in pandas with x.to_parquet("file.parquet")`},
	{".dbz .frag", "", `an early or partial file of Databento's; convert it with dbn --output file.dbn`},
	{".bi5", "", `Dukascopy's binary format; export the data as CSV`},
	{".hst .hcc .tkc", "", `MetaTrader's own store; export the bars or ticks as CSV`},
	{"", "\xd0\xcf\x11\xe0", `an old or encrypted Excel workbook; save it as .xlsx or CSV`},
	{"", "FEA1", `Feather version 1; save it again as version 2 or as Parquet`},
	{".tar .tgz .7z .rar .xz", "\xfd7zXZ", `an archive that is not read; unpack it, or use gzip, zstd or zip`},
	{"", "version https://git-lfs", `a Git LFS pointer, not the data; fetch them with git lfs pull`},
	{"", "<!DOCTYPE html", `a web page, not the data; download the file again`},
}

func refuseForeign(name string, head []byte) error {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".zst")
	for _, format := range foreign {
		named := path.Ext(name) != "" && strings.Contains(format.extensions+" ", path.Ext(name)+" ")
		if named || (format.magic != "" && bytes.HasPrefix(head, []byte(format.magic))) {
			return errors.New("this is " + format.advice)
		}
	}
	return nil
}

// Open starts reading. The format is told from the first bytes, not from the name.
func (s Source) Open(options Options) (*Reader, error) {
	r := &Reader{Source: s, options: options, release: func() {}}
	err := r.guarded(func() error {
		if err := r.open(); err != nil {
			return err
		}
		r.addPartitions()
		if r.Width > MaxColumns {
			return fmt.Errorf("the table has %d columns; the limit is %d", r.Width, MaxColumns)
		}
		r.batch.width, r.peeked = r.Width, true
		if err := r.fill(&r.batch); !errors.Is(err, io.EOF) {
			return err
		}
		r.batch.reset(nil)
		return nil
	})
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s: the file is cut short; copy or download it again", s.Path)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) onClose(release func()) {
	earlier := r.release
	r.release = func() { release(); earlier() }
}

func (r *Reader) open() error {
	stream, file, packed, err := r.openStored()
	if err != nil {
		return err
	}
	for depth := 0; ; depth++ {
		buffered := bufio.NewReader(stream)
		head, err := buffered.Peek(32)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if err := refuseForeign(r.Source.Name, head); err != nil {
			return err
		}
		if stream, err = r.unpack(buffered, head); err != nil {
			return err
		}
		if stream == nil {
			return r.openFormat(buffered, file, head)
		}
		if depth == 2 {
			return errors.New("it is compressed more than twice over; unpack it first")
		}
		stream, file = &bounded{stream, allowance(packed)}, nil
	}
}

// openStored returns the source's bytes, the same as a file if they are one, and their size on disk.
func (r *Reader) openStored() (io.Reader, table.File, int64, error) {
	if entry := r.Source.entry; entry != nil {
		r.onClose(r.Source.archive.release)
		stream, err := entry.Open()
		if err != nil {
			return nil, nil, 0, fmt.Errorf("%w; unpack the archive first", err)
		}
		r.onClose(func() { _ = stream.Close() })
		return stream, nil, int64(min(entry.CompressedSize64, entry.UncompressedSize64)), nil
	}
	file, err := os.Open(r.Source.File)
	if err != nil {
		return nil, nil, 0, errors.Unwrap(err)
	}
	r.onClose(func() { _ = file.Close() })
	info, err := file.Stat()
	if err != nil {
		return nil, nil, 0, err
	}
	return file, file, info.Size(), nil
}

// unpack returns the content of a compressed stream, or nil for any other.
func (r *Reader) unpack(stream io.Reader, head []byte) (io.Reader, error) {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return gzip.NewReader(stream)
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.Contains(head, []byte("1AY&SY")):
		return bzip2.NewReader(stream), nil
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")), bytes.HasPrefix(head, []byte("\x50\x2a\x4d\x18")):
		decoder, err := zstd.NewReader(stream, zstdOptions...)
		if err == nil {
			r.onClose(decoder.Close)
		}
		return decoder, err
	}
	return nil, nil
}

func (r *Reader) openFormat(stream io.Reader, file table.File, head []byte) error {
	var open func(table.File) error
	switch {
	case bytes.HasPrefix(head, []byte("ARROW1\x00")):
		open = r.openArrowFile
	case bytes.HasPrefix(head, []byte("PAR1\x15")):
		open = r.openParquet
	case isDBN(head):
		return r.openDBN(stream)
	case isZip(head):
		open = r.openWorkbook
	case bytes.HasPrefix(head, []byte("\xff\xff\xff\xff")):
		return r.openArrowStream(stream)
	default:
		return r.openText(stream)
	}
	if file == nil {
		content, err := io.ReadAll(io.LimitReader(stream, MaxInMemory+1))
		if err != nil {
			return err
		}
		if len(content) > MaxInMemory {
			return errors.New("it unpacks to over 1 GiB, the limit for this format inside an archive; unpack it first")
		}
		file = bytes.NewReader(content)
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return open(file)
}

// bounded fails once a stream has given more than its allowance.
type bounded struct {
	stream io.Reader
	room   int64
}

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.stream.Read(p)
	if b.room -= int64(n); b.room < 0 {
		return 0, errExpansion
	}
	return n, err
}
