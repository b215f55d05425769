package cells

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/pierrec/lz4/v4"
)

func TestLZ4BareAndInHadoopFrames(t *testing.T) {
	half := bytes.Repeat([]byte("tick "), 40)
	block := make([]byte, lz4.CompressBlockBound(len(half)))
	length, err := lz4.CompressBlock(half, block, nil)
	if err != nil {
		t.Fatal(err)
	}
	frame := binary.BigEndian.AppendUint32(nil, uint32(len(half)))
	frame = binary.BigEndian.AppendUint32(frame, uint32(length))
	frame = append(frame, block[:length]...)
	for _, c := range [][2][]byte{{block[:length], half}, {bytes.Repeat(frame, 2), bytes.Repeat(half, 2)}} {
		if got := (lz4Codec{}).Decode(make([]byte, len(c[1])), c[0]); !bytes.Equal(got, c[1]) {
			t.Errorf("got %q", got)
		}
	}
}

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]string{0x3c00: "1", 0xc500: "-5", 0x7bff: "65504", 0x0200: "0.000030517578125", 0x7c00: "+Inf", 0x7e00: ""} {
		if got := string(appendHalf(nil, bits)); got != want {
			t.Errorf("%#x is %q, want %q", bits, got, want)
		}
	}
}
