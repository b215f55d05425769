package packed

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/pierrec/lz4/v4"
)

// An Arrow buffer is its plain length and then an LZ4 frame. The library's own frame reader
// and writer copy through buffers of theirs, so frames are made here.
const (
	// frameHeader announces independent blocks of up to blockSize bytes, with no checksums.
	frameHeader = "\x04\x22\x4d\x18\x60\x70\x73"
	blockSize   = 4 << 20
	// plainBlock is set in the length of a block that is not compressed.
	plainBlock = 1 << 31
)

// compressor writes an LZ4 block, given room for the worst case.
type compressor interface {
	CompressBlock(plain, block []byte) (size int, err error)
}

// compress appends a buffer. An empty one takes no bytes.
func compress(body, plain []byte, c compressor) []byte {
	if len(plain) == 0 {
		return body
	}
	body = binary.LittleEndian.AppendUint64(body, uint64(len(plain)))
	body = append(body, frameHeader...)
	for block := range slices.Chunk(plain, blockSize) {
		bound := lz4.CompressBlockBound(len(block))
		body = slices.Grow(body, 4+bound)
		start := len(body) + 4
		size, err := c.CompressBlock(block, body[start:start+bound])
		if err != nil || size == 0 || size >= len(block) {
			body = binary.LittleEndian.AppendUint32(body, uint32(len(block))|plainBlock)
			body = append(body, block...)
			continue
		}
		body = binary.LittleEndian.AppendUint32(body, uint32(size))
		body = body[:start+size]
	}
	return binary.LittleEndian.AppendUint32(body, 0)
}

func plainSize(buffer []byte) int {
	if len(buffer) == 0 {
		return 0
	}
	return int(binary.LittleEndian.Uint64(buffer))
}

// decompress fills plain from a buffer.
func decompress(plain, buffer []byte) error {
	if len(plain) != plainSize(buffer) {
		return errors.New("a buffer does not have the length of its column")
	}
	if len(plain) == 0 {
		return nil
	}
	blocks := buffer[8+len(frameHeader):]
	for len(plain) > 0 {
		header := binary.LittleEndian.Uint32(blocks)
		end := 4 + int(header&^plainBlock)
		var size int
		if header&plainBlock != 0 {
			size = copy(plain, blocks[4:end])
		} else {
			size = decodeBlock(plain, blocks[4:end])
		}
		plain = plain[size:]
		blocks = blocks[end:]
	}
	return nil
}
