package store

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
	"google.golang.org/protobuf/proto"
)

// This file has what Badger does not export of its files. A test opens the result with badger.Open.

const (
	valueLog, keyTable, tableList = "000001.vlog", "000001.sst", "MANIFEST"
	// fileNumber is that of the value log and of the key table, and version that of every key.
	fileNumber, version = 1, 1
	// logHeaderBytes is the part of a value log that belongs to no record. Zeros mean no encryption.
	logHeaderBytes = 20
	// inLog marks a value that is a pointer into the value log.
	inLog = 1 << 1
)

func tableOptions(bytes int) table.Options {
	const blockBytes = 4096 // Badger's default
	return table.Options{TableSize: uint64(bytes), BlockSize: blockBytes, Compression: options.None}
}

// appendRecordHead appends what comes before a value in the log. The CRC-32C of both follows it.
func appendRecordHead(dst, key []byte, valueBytes int) []byte {
	dst = append(dst, 0, 0) // no flags
	dst = binary.AppendUvarint(dst, uint64(len(key)))
	dst = binary.AppendUvarint(dst, uint64(valueBytes))
	return append(append(dst, 0), key...) // no expiry
}

// recordValue returns the value of a whole record, or nil if that is malformed.
func recordValue(record []byte) []byte {
	var lengths [3]uint64 // of the key and the value, and the expiry
	rest := record[min(2, len(record)):]
	for i := range lengths {
		var size int
		lengths[i], size = binary.Uvarint(rest)
		if size <= 0 || lengths[i] > uint64(len(record)) {
			return nil
		}
		rest = rest[size:]
	}
	if lengths[0]+lengths[1]+crc32.Size != uint64(len(rest)) {
		return nil
	}
	return rest[lengths[0]:][:lengths[1]]
}

// pointer locates a record in the value log.
type pointer struct{ length, offset uint32 }

func (p pointer) value() y.ValueStruct {
	encoded := make([]byte, 0, 12)
	for _, field := range [...]uint32{fileNumber, p.length, p.offset} {
		encoded = binary.LittleEndian.AppendUint32(encoded, field)
	}
	return y.ValueStruct{Meta: inLog, Value: encoded}
}

func pointerIn(value y.ValueStruct) pointer {
	return pointer{binary.LittleEndian.Uint32(value.Value[4:]), binary.LittleEndian.Uint32(value.Value[8:])}
}

// listTables returns a MANIFEST that names the key table, if there is one.
func listTables(hasKeys bool) ([]byte, error) {
	if !hasKeys {
		return manifestOf(nil)
	}
	return manifestOf([]*pb.ManifestChange{{Id: fileNumber, Op: pb.ManifestChange_CREATE}})
}

func manifestOf(tables []*pb.ManifestChange) ([]byte, error) {
	changes, err := proto.Marshal(&pb.ManifestChangeSet{Changes: tables})
	list := binary.BigEndian.AppendUint32([]byte("Bdgr\x00\x00\x00\x08"), uint32(len(changes)))
	return append(binary.BigEndian.AppendUint32(list, crc32.Checksum(changes, castagnoli)), changes...), err
}
