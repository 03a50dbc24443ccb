package models

//model:stream net/http.MaxBytesReader
func newMaxBytesReader(w, r any, limit int64) any {
	l := allocated("maxBytesReader")
	storeField(l, "w", w)
	storeField(l, "r", r)
	*field[int64](l, "n") = max(limit, 0)
	return l
}

// Read asks for one byte more than is left. Past the limit the server only notes that it must close the connection.
//
//model:stream (*net/http.maxBytesReader).Read
func maxBytesRead(l any, p []byte) (int, error) {
	left, failure := field[int64](l, "n"), field[error](l, "err")
	if *failure != nil || len(p) == 0 {
		return 0, *failure
	}
	if int64(len(p))-1 > *left {
		p = p[:*left+1]
	}
	n, err := loadField[reader](l, "r").Read(p)
	if int64(n) > *left {
		n, err = int(*left), someError()
	}
	*left, *failure = *left-int64(n), err
	return n, err
}

// The executor takes this method for that of http.Flusher.
type flusher interface{ Flush() }

// A response of unknown type flushes, or says that it cannot.
//
//model:stream (*net/http.ResponseController).Flush
func controllerFlush(c any) error {
	if unknown[bool]() {
		return someError()
	}
	controlled(c).Flush()
	return unknown[error]()
}

//model:stream (*net/http.ResponseController).EnableFullDuplex
//model:stream (*net/http.ResponseController).SetReadDeadline
//model:stream (*net/http.ResponseController).SetWriteDeadline
func controllerSet(c any) error {
	controlled(c)
	return unknown[error]()
}

//model:stream net/http.NewResponseController
func newController(w any) any {
	c := allocated("ResponseController")
	storeField(c, "rw", w)
	return c
}

func controlled(c any) flusher {
	w := loadField[flusher](c, "rw")
	demandUnknownType(w)
	return w
}
