package source

import "bytes"

// LoneReturnAdvice is the message for a file in which LoneReturn finds something.
const LoneReturnAdvice = "a line ends in a lone carriage return (CR), which does not count as a line end: save the file with LF or CRLF"

// LoneReturn returns the offset of the first carriage return that has more text after it on its line, or -1.
func LoneReturn(text []byte) int {
	offset := 0
	for line := range bytes.Lines(text) {
		if at := bytes.IndexByte(bytes.TrimRight(line, " \t\r\n"), '\r'); at >= 0 {
			return offset + at
		}
		offset += len(line)
	}
	return -1
}
