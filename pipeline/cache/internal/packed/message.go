package packed

import (
	"encoding/binary"
	"slices"
	"strings"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The fields and values of Arrow's Message.fbs and File.fbs that are used here.
const (
	version5         = 4
	dictionaryHeader = 2
	batchHeader      = 3

	messageVersion, messageType, messageHeader, messageBodyLength, messageFields                 = 0, 1, 2, 3, 4
	batchLength, batchNodes, batchBuffers, batchCompression, batchFields                         = 0, 1, 2, 3, 4
	dictionaryID, dictionaryData, dictionaryFields                                               = 0, 1, 2
	footerVersion, footerSchema, footerDictionaries, footerBatches, footerMetadata, footerFields = 0, 1, 2, 3, 4, 5
	pairKey, pairValue, pairFields                                                               = 0, 1, 2

	// continuation and the length of its metadata open a message. A length of 0 ends the stream.
	continuation = 0xffffffff
	prefixSize   = 8
)

// batch describes a record batch, or with an id of 0 or more the values of a dictionary.
type batch struct {
	id, rows int
	// nodes holds each column's rows and nulls, and buffers each buffer's offset and length in the body.
	nodes, buffers []int64
	body           []byte
}

const noDictionary = -1

// structs adds a vector of structs that consist of so many 64-bit fields.
func structs(b *flatbuffers.Builder, fields int, values []int64) flatbuffers.UOffsetT {
	count := len(values) / fields
	b.StartVector(8*fields, count, 8)
	for _, value := range slices.Backward(values) {
		b.PrependInt64(value)
	}
	return b.EndVector(count)
}

// metadata returns the message that goes before the batch's body. Its length is a multiple of 8.
func (x *batch) metadata(b *flatbuffers.Builder) []byte {
	b.Reset()
	nodes := structs(b, 2, x.nodes)
	buffers := structs(b, 2, x.buffers)
	b.StartObject(0) // the defaults are LZ4 frames, buffer by buffer
	compression := b.EndObject()

	b.StartObject(batchFields)
	b.PrependInt64Slot(batchLength, int64(x.rows), 0)
	b.PrependUOffsetTSlot(batchNodes, nodes, 0)
	b.PrependUOffsetTSlot(batchBuffers, buffers, 0)
	b.PrependUOffsetTSlot(batchCompression, compression, 0)
	header := b.EndObject()

	headerType := byte(batchHeader)
	if x.id != noDictionary {
		b.StartObject(dictionaryFields)
		b.PrependInt64Slot(dictionaryID, int64(x.id), 0)
		b.PrependUOffsetTSlot(dictionaryData, header, 0)
		header = b.EndObject()
		headerType = dictionaryHeader
	}

	b.StartObject(messageFields)
	b.PrependInt64Slot(messageBodyLength, int64(len(x.body)), 0)
	b.PrependUOffsetTSlot(messageHeader, header, 0)
	b.PrependInt16Slot(messageVersion, version5, 0)
	b.PrependByteSlot(messageType, headerType, 0)
	b.Finish(b.EndObject())
	return b.FinishedBytes()
}

// footer lists the batches, each by its offset, metadata length and body length.
// Its last text is the place for the seal.
func footer(b *flatbuffers.Builder, schemaMessage []byte, dictionaries, batches []int64) []byte {
	b.Reset()
	value := b.CreateString(strings.Repeat("0", sealSize)) // a builder works backwards
	key := b.CreateString(sealKey)
	b.StartObject(pairFields)
	b.PrependUOffsetTSlot(pairKey, key, 0)
	b.PrependUOffsetTSlot(pairValue, value, 0)
	pair := b.EndObject()
	b.StartVector(4, 1, 4)
	b.PrependUOffsetT(pair)
	metadata := b.EndVector(1)

	// Offsets within a flatbuffer are relative, so the schema can be used where it lies in a copy of its message.
	b.Prep(8, len(schemaMessage))
	copied := b.CreateByteVector(schemaMessage) - flatbuffers.SizeUOffsetT
	schema := copied - rootOf(schemaMessage).child(messageHeader).Pos

	dictionaryBlocks := structs(b, 3, dictionaries)
	batchBlocks := structs(b, 3, batches)
	b.StartObject(footerFields)
	b.PrependUOffsetTSlot(footerSchema, schema, 0)
	b.PrependUOffsetTSlot(footerDictionaries, dictionaryBlocks, 0)
	b.PrependUOffsetTSlot(footerBatches, batchBlocks, 0)
	b.PrependUOffsetTSlot(footerMetadata, metadata, 0)
	b.PrependInt16Slot(footerVersion, version5, 0)
	b.Finish(b.EndObject())
	return b.FinishedBytes()
}

// object is a table in a flatbuffer.
type object struct{ flatbuffers.Table }

func rootOf(buffer []byte) *object {
	return &object{flatbuffers.Table{Bytes: buffer, Pos: flatbuffers.GetUOffsetT(buffer)}}
}

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (o *object) number(field int) int { return int(o.GetInt64Slot(slot(field), 0)) }

func (o *object) child(field int) *object {
	at := o.Pos + flatbuffers.UOffsetT(o.Offset(slot(field)))
	return &object{flatbuffers.Table{Bytes: o.Bytes, Pos: o.Indirect(at)}}
}

// pairs reads a vector of structs of two 64-bit fields.
func (o *object) pairs(field int) []int64 {
	offset := flatbuffers.UOffsetT(o.Offset(slot(field)))
	start := o.Vector(offset)
	values := make([]int64, 2*o.VectorLen(offset))
	for i := range values {
		values[i] = o.GetInt64(start + flatbuffers.UOffsetT(8*i))
	}
	return values
}

// firstMessage returns the metadata that opens a stream, and what follows it.
func firstMessage(stream []byte) (metadata, rest []byte) {
	end := prefixSize + int(binary.LittleEndian.Uint32(stream[4:]))
	return stream[prefixSize:end], stream[end:]
}

// batchesOf lists what follows the schema in a stream.
func batchesOf(stream []byte) (dictionaries, batches []batch) {
	_, stream = firstMessage(stream)
	for {
		metadata, rest := firstMessage(stream)
		if len(metadata) == 0 {
			return dictionaries, batches
		}
		message := rootOf(metadata)
		header := message.child(messageHeader)
		x := batch{id: noDictionary, body: rest[:message.number(messageBodyLength)]}
		stream = rest[len(x.body):]
		if message.GetByteSlot(slot(messageType), 0) == dictionaryHeader {
			x.id = header.number(dictionaryID)
			header = header.child(dictionaryData)
		}
		x.rows = header.number(batchLength)
		x.buffers = header.pairs(batchBuffers)
		if x.id == noDictionary {
			batches = append(batches, x)
		} else {
			dictionaries = append(dictionaries, x)
		}
	}
}

// buffer returns one of the batch's buffers, still compressed.
func (x *batch) buffer(i int) []byte {
	offset := x.buffers[2*i]
	return x.body[offset : offset+x.buffers[2*i+1]]
}
