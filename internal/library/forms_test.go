package library

import (
	"bytes"
	"io"
	"mime/multipart"
	"net/http"
	"testing"
)

// A writableBody counts the calls by which it could be written to, or be asked to write.
type writableBody struct {
	io.Reader
	reads, writes int
}

func (b *writableBody) Read(p []byte) (int, error)        { b.reads++; return b.Reader.Read(p) }
func (b *writableBody) Write([]byte) (int, error)         { b.writes++; return 0, io.EOF }
func (b *writableBody) WriteString(string) (int, error)   { b.writes++; return 0, io.EOF }
func (b *writableBody) WriteByte(byte) error              { b.writes++; return io.EOF }
func (b *writableBody) ReadFrom(io.Reader) (int64, error) { b.writes++; return 0, io.EOF }
func (b *writableBody) WriteTo(io.Writer) (int64, error)  { b.writes++; return 0, io.EOF }
func (b *writableBody) Close() error                      { return nil }

func TestParsingAFormOnlyReadsTheBody(t *testing.T) {
	var parts bytes.Buffer
	form := multipart.NewWriter(&parts)
	file, _ := form.CreateFormFile("file", "name")
	file.Write(make([]byte, 100))
	form.WriteField("a", "b")
	form.Close()
	t.Setenv("TMPDIR", t.TempDir())
	for name, parse := range map[string]func(*http.Request){
		"FormValue":          func(r *http.Request) { r.FormValue("a") },
		"PostFormValue":      func(r *http.Request) { r.PostFormValue("a") },
		"FormFile":           func(r *http.Request) { r.FormFile("file") },
		"ParseForm":          func(r *http.Request) { r.ParseForm() },
		"ParseMultipartForm": func(r *http.Request) { r.ParseMultipartForm(1) }, // which spools the file
	} {
		reads := 0
		for kind, content := range map[string]string{form.FormDataContentType(): parts.String(), "application/x-www-form-urlencoded": "a=b"} {
			body := &writableBody{Reader: bytes.NewBufferString(content)}
			parse(&http.Request{Method: http.MethodPost, Header: http.Header{"Content-Type": {kind}}, Body: body})
			if reads += body.reads; body.writes > 0 {
				t.Errorf("%s writes to a body of %s", name, kind)
			}
		}
		if reads == 0 || !Lookup("(*net/http.Request)."+name).Has(ParsesForm) {
			t.Errorf("%s reads no body, or lacks the trait", name)
		}
	}
}
