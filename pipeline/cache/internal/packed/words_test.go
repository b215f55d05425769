package packed

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/pierrec/lz4/v4"
)

// columnLike mixes runs, steps of any size, returns to earlier values and noise.
func columnLike(random *rand.Rand, rows int) []byte {
	var plain []byte
	var word uint64
	for len(plain) < rows*wordSize {
		switch random.IntN(4) {
		case 0:
			word += random.Uint64() >> random.IntN(64)
		case 1:
			word = uint64(random.IntN(5))
		case 2:
			word = random.Uint64()
		}
		for range 1 + random.IntN(1<<random.IntN(8)) {
			plain = binary.LittleEndian.AppendUint64(plain, word)
		}
	}
	return plain[:rows*wordSize]
}

func TestBlocksAgreeWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		plain := columnLike(random, 1+random.IntN(1<<random.IntN(16)))
		for _, c := range []compressor{new(wordCompressor), new(lz4.Compressor)} {
			block := make([]byte, lz4.CompressBlockBound(len(plain)))
			size, err := c.CompressBlock(plain, block)
			if err != nil {
				t.Fatal(err)
			}
			theirs := make([]byte, len(plain))
			if n, err := lz4.UncompressBlock(block[:size], theirs); err != nil || !bytes.Equal(theirs[:n], plain) {
				t.Fatalf("case %d: the library does not get back what %T wrote: %v", i, c, err)
			}
			ours := make([]byte, len(plain))
			if n := decodeBlock(ours, block[:size]); !bytes.Equal(ours[:n], plain) {
				t.Fatalf("case %d: decodeBlock does not get back what %T wrote", i, c)
			}
		}
	}
}
