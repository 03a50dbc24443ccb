package models

// A wrapper's model makes the calls of the stream under it that the real function makes, so that each is a step.
// It works on the real value, whose fields it names, so the functions that have no model may be mixed with it.

// The executor takes the methods of these three for those of package io.
type (
	reader       interface{ Read([]byte) (int, error) }
	writer       interface{ Write([]byte) (int, error) }
	stringWriter interface{ WriteString(string) (int, error) }
)

type bufferedWriter interface {
	Available() int
	Flush() error
}

// Write fills and flushes the buffer, and hands on in one piece what does not fit then.
//
//model:stream (*bufio.Writer).Write
func bufferedWrite(b bufferedWriter, p []byte) (int, error) {
	buf, used, failure := field[[]byte](b, "buf"), field[int](b, "n"), field[error](b, "err")
	taken := 0
	if *failure == nil && len(p) > b.Available() && *used != 0 {
		taken = copy((*buf)[*used:], p)
		*used += taken
		b.Flush()
	}
	if *failure == nil && len(p)-taken > b.Available() {
		stream := *field[writer](b, "wr")
		n, err := stream.Write(p[taken:])
		demand(err != nil || n == len(p)-taken)
		*failure = err
		return taken + n, err
	}
	if *failure != nil {
		return taken, *failure
	}
	*used += copy((*buf)[*used:], p[taken:])
	return len(p), nil
}

// WriteString differs from Write where the stream takes no strings, and so gets one full buffer after another.
//
//model:stream (*bufio.Writer).WriteString
func bufferedWriteString(b bufferedWriter, s string) (int, error) {
	buf, used, failure := field[[]byte](b, "buf"), field[int](b, "n"), field[error](b, "err")
	rest := s
	if *failure == nil && len(rest) > b.Available() && *used != 0 {
		n := copy((*buf)[*used:], rest)
		*used += n
		b.Flush()
		rest = rest[n:]
	}
	if *failure != nil {
		return len(s) - len(rest), *failure
	}
	if len(rest) > b.Available() {
		under := field[writer](b, "wr")
		stream, space := *under, *buf
		if direct, ok := stream.(stringWriter); ok {
			n, err := direct.WriteString(rest)
			demand(err != nil || n == len(rest))
			*failure = err
			return len(s) - len(rest) + n, err
		}
		for len(rest) > len(space) {
			*used = copy(space, rest)
			n, err := stream.Write(space)
			rest = rest[len(space):]
			demand(0 <= n && n <= len(space) && (err != nil || n == len(space)))
			demand(*failure == nil && *used == len(space) && same(*under, stream))
			if err != nil {
				*used, *failure = copy(space, space[n:]), err
				return len(s) - len(rest), err
			}
		}
		*used = 0
	}
	*used += copy((*buf)[*used:], rest)
	return len(s), nil
}

//model:stream encoding/json.NewEncoder
func newJSONEncoder(w writer) any {
	encoder := allocated("Encoder")
	*field[writer](encoder, "w") = w
	return encoder
}

//model:stream (*encoding/json.Encoder).Encode
func jsonEncode(encoder, _ any) error {
	failure := field[error](encoder, "err")
	if *failure != nil {
		return *failure
	}
	err := itself()
	if err != nil {
		return err
	}
	line := []byte(unknown[string]() + "\n")
	stream := *field[writer](encoder, "w")
	_, err = stream.Write(line)
	recycle(line)
	if err != nil {
		*failure = err
	}
	return err
}

//model:stream encoding/json.NewDecoder
func newJSONDecoder(r reader) any {
	decoder := allocated("Decoder")
	*field[reader](decoder, "r") = r
	return decoder
}

// readAhead makes any number of reads, of any size, between pieces of the wrapper's own work.
func readAhead(wrapper any, stream, failure string) error {
	return transformedReads(fixedField[reader](wrapper, stream), field[error](wrapper, failure), false)
}

//model:reads (*bufio.Scanner).Scan
//model:reads (*encoding/json.Decoder).Decode
//model:reads (*encoding/json.Decoder).More
//model:reads (*encoding/json.Decoder).Token
func decoderReads(decoder any) error { return readAhead(decoder, "r", "err") }

//model:reads (*bufio.Reader).Discard
//model:reads (*bufio.Reader).ReadLine
//model:reads (*bufio.Reader).ReadRune
func bufferedReads(b any) error { return readAhead(b, "rd", "err") }

//model:reads (*net/textproto.Reader).ReadCodeLine
//model:reads (*net/textproto.Reader).ReadContinuedLine
//model:reads (*net/textproto.Reader).ReadContinuedLineBytes
//model:reads (*net/textproto.Reader).ReadDotBytes
//model:reads (*net/textproto.Reader).ReadDotLines
//model:reads (*net/textproto.Reader).ReadLine
//model:reads (*net/textproto.Reader).ReadLineBytes
//model:reads (*net/textproto.Reader).ReadMIMEHeader
//model:reads (*net/textproto.Reader).ReadResponse
func textReads(r any) error { return readAhead(r, "R.rd", "R.err") }

//model:reads (*net/textproto.dotReader).Read
func dotReads(d any) error { return readAhead(d, "r.R.rd", "r.R.err") }
