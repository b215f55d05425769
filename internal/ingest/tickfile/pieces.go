package tickfile

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// Files are read apart in pieces. A file of at least ownPiece bytes is one, and
// smaller neighbours share one of up to sharedPiece.
const (
	ownPiece    = 64 << 10
	sharedPiece = 1 << 20
)

// Piece is some files that can be read without the others. Its JSON holds no path.
type Piece struct {
	Paths []string `json:"-"`
	Bytes int64    `json:"-"`
	// Folders and Settings have an element for each path.
	Folders  []string
	Settings []Settings
	// Order is that of day and month, where another file had to prove it.
	Order cells.Order
}

func (p *Piece) add(l *listing, file string, size int64) {
	p.Paths = append(p.Paths, file)
	p.Bytes += size
	p.Folders = append(p.Folders, l.folders[file])
	p.Settings = append(p.Settings, l.settings[file])
}

// Pieces divides the files under a path, in the order in which Read takes them.
func Pieces(pattern string, given Settings) ([]Piece, error) {
	l, err := list([]string{pattern}, given)
	if err != nil {
		return nil, err
	}
	var pieces []Piece
	shared := false // whether the last piece takes more files
	for _, file := range l.files {
		partner := filepath.Join(filepath.Dir(file), partnerName(filepath.Base(file)))
		_, listed := l.settings[partner]
		paired := listed && partner != file
		if paired && isBook(filepath.Base(file)) {
			continue
		}
		info, err := os.Stat(file)
		if err != nil {
			return nil, err
		}
		small := info.Size() < ownPiece
		if !small || !shared {
			pieces = append(pieces, Piece{})
		}
		piece := &pieces[len(pieces)-1]
		piece.add(l, file, info.Size())
		if paired {
			piece.add(l, partner, 0)
		}
		shared = small && piece.Bytes < sharedPiece
	}
	return pieces, nil
}

// errDoubtfulOrder stops the reading of a piece whose dates another file must settle.
var errDoubtfulOrder = errors.New("the order of day and month is not known")

// ReadPiece reads a piece's rows, and sums up what Conclude must know of it. The data must be closed.
func ReadPiece(ctx context.Context, piece Piece, tempDir func() (string, error)) (*Data, Summary, error) {
	d := newData(ctx, tempDir)
	d.apart = true
	d.order = piece.Order
	if err := d.addInputs(piece); err != nil {
		return nil, Summary{}, err
	}
	err := d.readInputs()
	if err == nil {
		return d, d.summary(piece), nil
	}
	d.Close()
	if errors.Is(err, errDoubtfulOrder) {
		return newData(ctx, tempDir), Summary{Doubtful: true}, nil
	}
	return nil, Summary{}, err
}

// ProvedOrder returns the order of day and month in the first file that shows one.
func ProvedOrder(ctx context.Context, pieces []Piece) (cells.Order, error) {
	d := newData(ctx, nil)
	for _, piece := range pieces {
		d.inputs = nil
		if err := d.addInputs(piece); err != nil {
			return cells.UnknownOrder, err
		}
		for _, in := range d.inputs {
			order, _, err := d.provedOrder(in)
			if err != nil || order != cells.UnknownOrder {
				return order, err
			}
		}
	}
	return cells.UnknownOrder, nil
}

// position returns that of a file among the piece's.
func (p *Piece) position(file string) int { return slices.Index(p.Paths, file) }
