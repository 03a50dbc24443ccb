package models

// The real buffers grow by code that is unsafe or hard to follow. These leave the same bytes in the same fields.

// builderBytes panics where the real Builder does, which is in a copy of one that was in use.
func builderBytes(b any) *[]byte {
	if !claim(b, "addr") {
		panic("a copied Builder")
	}
	return field[[]byte](b, "buf")
}

//model:stream (*strings.Builder).Write
func builderWrite(b any, p []byte) (int, error) {
	buf := builderBytes(b)
	*buf = append(*buf, p...)
	return len(p), nil
}

//model:stream (*strings.Builder).WriteString
func builderWriteString(b any, s string) (int, error) {
	buf := builderBytes(b)
	*buf = append(*buf, s...)
	return len(s), nil
}

//model:stream (*strings.Builder).WriteByte
func builderWriteByte(b any, c byte) error {
	buf := builderBytes(b)
	*buf = append(*buf, c)
	return nil
}

//model:stream (*strings.Builder).WriteRune
func builderWriteRune(b any, r rune) (int, error) { return builderWriteString(b, string(r)) }

//model:stream (*strings.Builder).Grow
func builderGrow(b any, n int) {
	buf := builderBytes(b)
	if n < 0 {
		panic("a negative count")
	}
	*buf = withRoom(*buf, n)
}

//model:stream (*strings.Builder).String
func builderString(b any) string { return string(*field[[]byte](b, "buf")) }

func appendText(b []byte, text string) []byte { return append(b, text...) }

func withRoom(b []byte, n int) []byte {
	if n <= cap(b)-len(b) {
		return b
	}
	return append(b, make([]byte, n)...)[:len(b)]
}

// bufferBytes drops what has been read, if n more bytes would not fit behind it. That may overwrite an earlier Bytes.
func bufferBytes(b any, n int) *[]byte {
	buf, start := field[[]byte](b, "buf"), field[int](b, "off")
	if *start != 0 && n > cap(*buf)-len(*buf) {
		unread := (*buf)[*start:]
		if len(unread) == 0 || len(unread)+n <= cap(*buf)/2 {
			*buf = (*buf)[:copy(*buf, unread)]
		} else {
			*buf = append([]byte(nil), unread...)
		}
		*start = 0
	}
	return buf
}

//model:stream (*bytes.Buffer).Write
func bufferAppend(b any, p []byte) (int, error) {
	*field[int8](b, "lastRead") = 0
	buf := bufferBytes(b, len(p))
	*buf = append(*buf, p...)
	return len(p), nil
}

//model:stream (*bytes.Buffer).WriteString
func bufferAppendString(b any, s string) (int, error) {
	*field[int8](b, "lastRead") = 0
	buf := bufferBytes(b, len(s))
	*buf = append(*buf, s...)
	return len(s), nil
}

//model:stream (*bytes.Buffer).WriteByte
func bufferAppendByte(b any, c byte) error {
	*field[int8](b, "lastRead") = 0
	buf := bufferBytes(b, 1)
	*buf = append(*buf, c)
	return nil
}
