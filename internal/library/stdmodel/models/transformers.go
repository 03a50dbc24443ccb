package models

// These make the calls of its stream that one method of a transformer makes. Package library lists the transformers.

type (
	byteReader  interface{ ReadByte() (byte, error) }
	runeScanner interface {
		ReadRune() (rune, int, error)
		UnreadRune() error
	}
	flushingWriter interface {
		WriteByte(byte) error
		Flush() error
	}
)

// transformedWrites returns the first error. The writes after it have a loop of their own, so that neither needs an invariant.
func transformedWrites(stream *writer, failure *error, takesStrings, flushes, stops bool) error {
	if stops && *failure != nil {
		return nil
	}
	for unknown[bool]() {
		itself()
		first := writeAnything(*stream, takesStrings, flushes)
		if first == nil {
			continue
		}
		*failure = first
		for !stops && unknown[bool]() {
			itself()
			*failure = writeAnything(*stream, takesStrings, flushes)
		}
		return first
	}
	return nil
}

func writeAnything(w writer, takesStrings, flushes bool) error {
	if flushes && unknown[bool]() {
		if buffered, ok := w.(flushingWriter); ok && unknown[bool]() {
			return buffered.Flush()
		} else if ok {
			return buffered.WriteByte(unknown[byte]())
		}
	}
	text := unknown[string]()
	if takesStrings && unknown[bool]() {
		if direct, ok := w.(stringWriter); ok {
			n, err := direct.WriteString(text)
			demand(err != nil || n == len(text))
			return err
		}
	}
	buf := []byte(text)
	n, err := w.Write(buf)
	recycle(buf)
	demand(0 <= n && n <= len(text) && (err != nil || n == len(text)))
	return err
}

// transformedReads returns an error that the method may hand on.
func transformedReads(stream *reader, failure *error, takesBytes bool) error {
	for unknown[bool]() {
		itself()
		err := readAnything(*stream, takesBytes)
		if err != nil {
			*failure = err
		}
	}
	return *failure
}

func readAnything(r reader, takesBytes bool) error {
	if takesBytes && unknown[bool]() {
		if direct, ok := r.(byteReader); ok {
			_, err := direct.ReadByte()
			return err
		}
	}
	_, err := r.Read([]byte(unknown[string]()))
	return err
}

//model:reads fmt.Fscan
//model:reads fmt.Fscanf
//model:reads fmt.Fscanln
func scanReads(r reader) (failure error) {
	for unknown[bool]() {
		itself()
		err := readRune(r)
		if err != nil {
			failure = err
		}
	}
	return failure
}

func readRune(r reader) error {
	if offers(r, "UnreadRune") {
		if direct, ok := r.(runeScanner); ok && unknown[bool]() {
			return direct.UnreadRune()
		} else if ok {
			_, _, err := direct.ReadRune()
			return err
		}
	}
	return readAnything(r, false)
}
