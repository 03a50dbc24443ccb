package models

// The counts of ReadFull and ReadAtLeast rest on io.Reader's rule that 0 <= n <= len(p).

//model:ensures io.ReadFull
func readFull(_ any, buf []byte, n int, err error) bool {
	return 0 <= n && n <= len(buf) && (err == nil) == (n == len(buf))
}

//model:ensures io.ReadAtLeast
func readAtLeast(_ any, buf []byte, least, n int, err error) bool {
	return 0 <= n && n <= len(buf) && (err == nil) == (n >= least)
}

//model:ensures (*bytes.Buffer).Write
//model:ensures (*strings.Builder).Write
func bufferWrite(_ any, b []byte, n int, err error) bool { return n == len(b) && err == nil }

//model:ensures (*bytes.Buffer).WriteString
//model:ensures (*strings.Builder).WriteString
func bufferWriteString(_ any, s string, n int, err error) bool { return n == len(s) && err == nil }

//model:ensures (*bytes.Buffer).WriteByte
//model:ensures (*strings.Builder).WriteByte
func bufferWriteByte(_ any, _ byte, err error) bool { return err == nil }

//model:ensures (*bytes.Buffer).Len
//model:ensures (*bytes.Reader).Len
//model:ensures (*strings.Builder).Len
//model:ensures (*strings.Reader).Len
func bufferLen(_ any, n int) bool { return n >= 0 }

//model:ensures (*bytes.Buffer).Read
//model:ensures (*bytes.Reader).Read
//model:ensures (*strings.Reader).Read
func bufferRead(_ any, b []byte, n int, err error) bool {
	return 0 <= n && n <= len(b) && (err == nil || n == 0)
}
