package models

// A copy's source or destination may take it over, by WriteTo or ReadFrom. One whose type is unknown, a file or a
// connection then chooses its own sizes, and may wrap the errors.

//model:stream io.Copy
//model:stream (*os.File).ReadFrom
//model:stream (*net.TCPConn).ReadFrom
func copyStream(dst writer, src reader) (int64, error) { return copyThrough(dst, src, nil) }

//model:stream (*os.File).WriteTo
//model:stream (*net.TCPConn).WriteTo
func copyOut(src reader, dst writer) (int64, error) { return copyThrough(dst, src, nil) }

//model:stream io.CopyBuffer
func copyThrough(dst writer, src reader, given []byte) (written int64, err error) {
	if given != nil && len(given) == 0 {
		panic("an empty buffer")
	}
	if offers(src, "WriteTo") && unknown[bool]() {
		return takeOver(src, "WriteTo", dst)
	}
	if offers(dst, "ReadFrom") && unknown[bool]() {
		return takeOver(dst, "ReadFrom", src)
	}
	refusal := unknown[error]() // such as that of a nil file
	if refusal != nil {
		return 0, refusal
	}
	for {
		own := []byte(unknown[string]())
		buf := own
		if given != nil && unknown[bool]() {
			buf = given
		}
		n, readErr := src.Read(buf)
		if n > 0 {
			taken, err := dst.Write(buf[:n])
			recycle(own)
			demand(0 <= taken && taken <= n && (err != nil || taken == n))
			written += int64(taken)
			if err != nil {
				return written, perhapsWrapped(err)
			}
		}
		if readErr == endOfStream() {
			return written, nil
		} else if readErr != nil {
			return written, perhapsWrapped(readErr)
		}
	}
}

func perhapsWrapped(err error) error {
	other := unknown[error]()
	if other != nil {
		return other
	}
	return err
}

// ReadFrom fills the buffer, and hands the rest of the copy to the stream whenever the buffer is empty.
//
//model:stream (*bufio.Writer).ReadFrom
func bufferedReadFrom(b bufferedWriter, r reader) (total int64, err error) {
	buf, used, failure := field[[]byte](b, "buf"), field[int](b, "n"), field[error](b, "err")
	if *failure != nil {
		return 0, *failure
	}
	for err == nil {
		if b.Available() == 0 && b.Flush() != nil {
			return total, *failure
		}
		if *used == 0 && unknown[bool]() {
			n, err := copyStream(*field[writer](b, "wr"), r)
			*failure = err
			return total + n, err
		}
		var n int
		n, err = r.Read((*buf)[*used:])
		*used += n
		total += int64(n)
		if n == 0 && err == nil && unknown[bool]() { // after too many empty reads
			err = unknown[error]()
			if err != nil {
				return total, err
			}
		}
	}
	if err != endOfStream() {
		return total, err
	} else if b.Available() == 0 {
		return total, b.Flush()
	}
	return total, nil
}

// WriteTo writes what is in the buffer. It then hands the copy on, or reads until a read gives no bytes, even past an error.
//
//model:stream (*bufio.Reader).WriteTo
func bufferedWriteTo(b any, w writer) (total int64, err error) {
	buf, start, end, failure := field[[]byte](b, "buf"), field[int](b, "r"), field[int](b, "w"), field[error](b, "err")
	*field[int](b, "lastByte"), *field[int](b, "lastRuneSize") = -1, -1
	stream := *field[reader](b, "rd")
	if *start < *end {
		total, err = writeHeld(w, (*buf)[*start:*end], start)
		if err != nil {
			return total, err
		}
	}
	if unknown[bool]() {
		n, err := copyStream(w, stream)
		return total + n, err
	}
	for {
		*start, *end = 0, 0
		*end, err = stream.Read(*buf)
		if err == nil && *end == 0 {
			err = unknown[error]() // after too many empty reads
		}
		if err != nil {
			*failure = err
		}
		if *end > 0 {
			n, err := writeHeld(w, (*buf)[:*end], start)
			total += n
			if err != nil {
				return total, err
			}
		} else if err == endOfStream() {
			*failure = nil
			return total, nil
		} else if err != nil {
			*failure = nil
			return total, err
		}
	}
}

func writeHeld(w writer, held []byte, start *int) (int64, error) {
	n, err := w.Write(held)
	demand(0 <= n && n <= len(held) && (err != nil || n == len(held)))
	*start += n
	return int64(n), err
}

// The real one reads into the room that it has, so where it had any, a slice from before may change it or be changed.
//
//model:stream (*bytes.Buffer).ReadFrom
func bufferReadFrom(b any, r reader) (int64, error) {
	buf, start := field[[]byte](b, "buf"), field[int](b, "off")
	before, unread, meanwhile := *buf, string((*buf)[*start:]), []byte(unknown[string]())
	recycle(before)
	*buf, *start, *field[int8](b, "lastRead") = meanwhile, 0, 0
	all, err := readAll(r)
	demand(same(*buf, meanwhile) && *start == 0)
	*buf = []byte(unread + string(all))
	if cap(before) > 0 {
		recycle(*buf)
	}
	return int64(len(all)), err
}

//model:stream io.ReadAll
//model:stream io/ioutil.ReadAll
func readAll(r reader) ([]byte, error) {
	all := ""
	for {
		buf := []byte(unknown[string]())
		n, err := r.Read(buf)
		all += string(buf[:n])
		if err == endOfStream() {
			return []byte(all), nil
		} else if err != nil {
			return []byte(all), err
		}
	}
}
