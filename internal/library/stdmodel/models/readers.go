package models

// A bufio.Reader returns the bytes that it has read, in order, and holds the rest.

// readHeld makes any number of reads. It returns a test of what the call has taken from all that was held or read.
func readHeld(b any) (leaves func(taken string) bool, failure error) {
	stream, last := fixedField[reader](b, "rd"), field[error](b, "err")
	buf, start, end := field[[]byte](b, "buf"), field[int](b, "r"), field[int](b, "w")
	from, to := *start, *end
	held, got := string((*buf)[from:to]), ""
	for unknown[bool]() {
		chunk := []byte(unknown[string]())
		n, err := (*stream).Read(chunk)
		got += string(chunk[:n])
		if err != nil {
			*last = err
		}
	}
	all, isUndisturbed := held+got, *start == from && *end == to // the stream might use the reader itself
	return func(taken string) bool {
		return !isUndisturbed || 0 <= *start && *start <= *end && *end <= len(*buf) && all == taken+string((*buf)[*start:*end])
	}, *last
}

//model:reads (*bufio.Reader).Read
func bufferedRead(b any, p []byte) (func(int, error) bool, error) {
	leaves, failure := readHeld(b)
	return func(n int, _ error) bool { return 0 <= n && n <= len(p) && leaves(string(p[:n])) }, failure
}

//model:reads (*bufio.Reader).ReadByte
func bufferedReadByte(b any) (func(byte, error) bool, error) {
	leaves, failure := readHeld(b)
	return func(c byte, err error) bool {
		return err == nil && leaves(string([]byte{c})) || err != nil && leaves("")
	}, failure
}

//model:reads (*bufio.Reader).ReadString
func bufferedReadString(b any, delim byte) (func(string, error) bool, error) {
	leaves, failure := readHeld(b)
	return func(line string, err error) bool {
		return leaves(line) && (err == nil) == (len(line) > 0 && line[len(line)-1] == delim) &&
			forall(0, len(line)-1, func(i int) bool { return line[i] != delim })
	}, failure
}

//model:reads (*bufio.Reader).ReadBytes
//model:reads (*bufio.Reader).ReadSlice
func bufferedReadBytes(b any, delim byte) (func([]byte, error) bool, error) {
	holds, failure := bufferedReadString(b, delim)
	return func(line []byte, err error) bool { return holds(string(line), err) }, failure
}

//model:reads (*bufio.Reader).Peek
func bufferedPeek(b any, n int) (func([]byte, error) bool, error) {
	leaves, failure := readHeld(b)
	buf, start := field[[]byte](b, "buf"), field[int](b, "r")
	return func(next []byte, err error) bool {
		return leaves("") && (err != nil || len(next) == n) && 0 <= *start && *start <= len(*buf)-len(next) && string(next) == string((*buf)[*start:*start+len(next)])
	}, failure
}
