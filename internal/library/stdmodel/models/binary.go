package models

// Bytes are joined by multiplication and addition, which keeps a round trip within linear arithmetic.

//model:body (encoding/binary.bigEndian).Uint16
func bigUint16(_ any, b []byte) uint16 {
	_ = b[1]
	return uint16(b[0])*(1<<8) + uint16(b[1])
}

//model:body (encoding/binary.bigEndian).PutUint16
func bigPutUint16(_ any, b []byte, v uint16) {
	_ = b[1]
	b[1], b[0] = byte(v), byte(v>>8)
}

//model:body (encoding/binary.bigEndian).AppendUint16
func bigAppendUint16(_ any, b []byte, v uint16) []byte {
	var encoded [2]byte
	bigPutUint16(nil, encoded[:], v)
	return append(b, encoded[0], encoded[1])
}

//model:body (encoding/binary.bigEndian).Uint32
func bigUint32(_ any, b []byte) uint32 {
	_ = b[3]
	return uint32(bigUint16(nil, b))*(1<<16) + uint32(bigUint16(nil, b[2:]))
}

//model:body (encoding/binary.bigEndian).PutUint32
func bigPutUint32(_ any, b []byte, v uint32) {
	_ = b[3]
	b[3] = byte(v)
	b[2] = byte(v >> 8)
	b[1] = byte(v >> 16)
	b[0] = byte(v >> 24)
}

//model:body (encoding/binary.bigEndian).AppendUint32
func bigAppendUint32(_ any, b []byte, v uint32) []byte {
	var encoded [4]byte
	bigPutUint32(nil, encoded[:], v)
	return append(b, encoded[0], encoded[1], encoded[2], encoded[3])
}

//model:body (encoding/binary.bigEndian).Uint64
func bigUint64(_ any, b []byte) uint64 {
	_ = b[7]
	return uint64(bigUint32(nil, b))*(1<<32) + uint64(bigUint32(nil, b[4:]))
}

//model:body (encoding/binary.bigEndian).PutUint64
func bigPutUint64(_ any, b []byte, v uint64) {
	_ = b[7]
	b[7] = byte(v)
	b[6] = byte(v >> 8)
	b[5] = byte(v >> 16)
	b[4] = byte(v >> 24)
	b[3] = byte(v >> 32)
	b[2] = byte(v >> 40)
	b[1] = byte(v >> 48)
	b[0] = byte(v >> 56)
}

//model:body (encoding/binary.bigEndian).AppendUint64
func bigAppendUint64(_ any, b []byte, v uint64) []byte {
	var encoded [8]byte
	bigPutUint64(nil, encoded[:], v)
	return append(b, encoded[0], encoded[1], encoded[2], encoded[3], encoded[4], encoded[5], encoded[6], encoded[7])
}

//model:body (encoding/binary.littleEndian).Uint16
func littleUint16(_ any, b []byte) uint16 {
	_ = b[1]
	return uint16(b[1])*(1<<8) + uint16(b[0])
}

//model:body (encoding/binary.littleEndian).PutUint16
func littlePutUint16(_ any, b []byte, v uint16) {
	_ = b[1]
	b[0], b[1] = byte(v), byte(v>>8)
}

//model:body (encoding/binary.littleEndian).AppendUint16
func littleAppendUint16(_ any, b []byte, v uint16) []byte {
	var encoded [2]byte
	littlePutUint16(nil, encoded[:], v)
	return append(b, encoded[0], encoded[1])
}

//model:body (encoding/binary.littleEndian).Uint32
func littleUint32(_ any, b []byte) uint32 {
	_ = b[3]
	return uint32(littleUint16(nil, b[2:]))*(1<<16) + uint32(littleUint16(nil, b))
}

//model:body (encoding/binary.littleEndian).PutUint32
func littlePutUint32(_ any, b []byte, v uint32) {
	_ = b[3]
	b[0] = byte(v)
	b[1] = byte(v >> 8)
	b[2] = byte(v >> 16)
	b[3] = byte(v >> 24)
}

//model:body (encoding/binary.littleEndian).AppendUint32
func littleAppendUint32(_ any, b []byte, v uint32) []byte {
	var encoded [4]byte
	littlePutUint32(nil, encoded[:], v)
	return append(b, encoded[0], encoded[1], encoded[2], encoded[3])
}

//model:body (encoding/binary.littleEndian).Uint64
func littleUint64(_ any, b []byte) uint64 {
	_ = b[7]
	return uint64(littleUint32(nil, b[4:]))*(1<<32) + uint64(littleUint32(nil, b))
}

//model:body (encoding/binary.littleEndian).PutUint64
func littlePutUint64(_ any, b []byte, v uint64) {
	_ = b[7]
	b[0] = byte(v)
	b[1] = byte(v >> 8)
	b[2] = byte(v >> 16)
	b[3] = byte(v >> 24)
	b[4] = byte(v >> 32)
	b[5] = byte(v >> 40)
	b[6] = byte(v >> 48)
	b[7] = byte(v >> 56)
}

//model:body (encoding/binary.littleEndian).AppendUint64
func littleAppendUint64(_ any, b []byte, v uint64) []byte {
	var encoded [8]byte
	littlePutUint64(nil, encoded[:], v)
	return append(b, encoded[0], encoded[1], encoded[2], encoded[3], encoded[4], encoded[5], encoded[6], encoded[7])
}

const longestVarint = 10

//model:body encoding/binary.PutUvarint
func putUvarint(buf []byte, x uint64) int {
	for i := 0; i < longestVarint-1; i++ {
		if x < 128 {
			buf[i] = byte(x)
			return i + 1
		}
		buf[i] = byte(x%128 + 128)
		x /= 128
	}
	buf[longestVarint-1] = byte(x)
	return longestVarint
}

//model:body encoding/binary.AppendUvarint
func appendUvarint(buf []byte, x uint64) []byte {
	for i := 0; i < longestVarint-1; i++ {
		if x < 128 {
			break
		}
		buf = append(buf, byte(x%128+128))
		x /= 128
	}
	return append(buf, byte(x))
}

//model:body encoding/binary.Uvarint
func uvarint(buf []byte) (uint64, int) {
	x, scale := uint64(0), uint64(1)
	for i := 0; i < longestVarint; i++ {
		if i == len(buf) {
			return 0, 0
		}
		digit := uint64(buf[i])
		if digit < 128 {
			if i == longestVarint-1 && digit > 1 {
				return 0, -longestVarint
			}
			return x + digit*scale, i + 1
		}
		x += (digit - 128) * scale
		scale *= 128
	}
	if len(buf) == longestVarint {
		return 0, 0
	}
	return 0, -longestVarint - 1
}

func zigzag(x int64) uint64 {
	if x < 0 {
		return uint64(-(x+1))*2 + 1
	}
	return uint64(x) * 2
}

//model:body encoding/binary.PutVarint
func putVarint(buf []byte, x int64) int { return putUvarint(buf, zigzag(x)) }

//model:body encoding/binary.AppendVarint
func appendVarint(buf []byte, x int64) []byte { return appendUvarint(buf, zigzag(x)) }

//model:body encoding/binary.Varint
func varint(buf []byte) (int64, int) {
	x, n := uvarint(buf)
	if x%2 == 1 {
		return -int64(x/2) - 1, n
	}
	return int64(x / 2), n
}
