package spy

import (
	"io"
	"net/http"
	"net/textproto"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// These stand in for the types of net/http.
type (
	ResponseWriter interface {
		io.Writer
		Header() textproto.MIMEHeader
		WriteHeader(code int)
	}
	Request  struct{ ProtoMajor, ProtoMinor int }
	Response struct{ StatusCode int }
	Flusher  interface{ Flush() }
	Handler  interface {
		ServeHTTP(ResponseWriter, *Request)
	}
	HandlerFunc func(ResponseWriter, *Request)
)

// SetNumbers gives a handler that is an entry its two integers.
func (r *Request) SetNumbers(a, b int) { r.ProtoMajor, r.ProtoMinor = a, b }

func (f HandlerFunc) ServeHTTP(w ResponseWriter, r *Request) { f(w, r) }

type response struct {
	s        stream
	answered bool // it has a final status or a body
}

func newResponse() *response { return &response{s: stream{handle: newHandle()}} }

func (w *response) Handle() env.Handle           { return w.s.id }
func (w *response) Header() textproto.MIMEHeader { return textproto.MIMEHeader{} }

func (w *response) Write(b []byte) (int, error) {
	w.answered = true
	return w.s.write(string(b))
}

func (w *response) WriteHeader(code int) {
	w.answered = w.answered || code >= 200 || code == 101
	record("ResponseStatus", w.s.id, code)
}

func (w *response) Flush() {
	w.answered = true
	record("ResponseFlush", w.s.id)
}

// HandlerReturned sends the 200 that the server sends for a handler which has not answered.
func (w *response) HandlerReturned() {
	if !w.answered {
		env.Record(env.Event{Op: "igloo.ResponseStatus", Args: []any{w.s.id, 200}, Optional: true})
	}
}

// Error is one step on a response. On a wrapper it is the steps that the wrapper takes.
func Error(w ResponseWriter, message string, code int) {
	if w, ok := w.(*response); ok {
		w.answered = true
		record("ResponseError", w.s.id, code, message)
		return
	}
	w.WriteHeader(code)
	w.Write([]byte(message + "\n"))
}

func NotFound(w ResponseWriter, _ *Request) { Error(w, "404 page not found", 404) }

// Redirect is one step on a response, as Error is.
func Redirect(w ResponseWriter, _ *Request, url string, code int) {
	if w, ok := w.(*response); ok {
		w.answered = true
		record("ResponseRedirect", w.s.id, code, url)
		return
	}
	w.WriteHeader(code)
}

// MaxBytesReader is the real one, which does no I/O of its own.
func MaxBytesReader(_ ResponseWriter, r io.ReadCloser, n int64) io.ReadCloser {
	return http.MaxBytesReader(nil, r, n)
}

// A ResponseController stands in for that of net/http.
type ResponseController struct{ w ResponseWriter }

func NewResponseController(w ResponseWriter) *ResponseController { return &ResponseController{w} }

func (c *ResponseController) Flush() error {
	flusher, ok := c.w.(Flusher)
	if !ok || rarely() {
		return errFailed
	}
	flusher.Flush()
	return failure(!rarely())
}

func Get(url string) (*Response, error)  { return request("GET", url) }
func Head(url string) (*Response, error) { return request("HEAD", url) }

func request(method, url string) (*Response, error) {
	if rarely() {
		record("HTTPRequest", method, url, 0, false)
		return nil, errFailed
	}
	status := 200 + 204*env.Below(2)
	record("HTTPRequest", method, url, status, true)
	return &Response{status}, nil
}

func StripPrefix(_ string, h Handler) Handler { return HandlerFunc(h.ServeHTTP) }

// What the run has registered with net/http and net/rpc.
var (
	routes   []Handler
	services []any
)

func Handle(_ string, h Handler)                            { routes = append(routes, h) }
func HandleFunc(_ string, f func(ResponseWriter, *Request)) { routes = append(routes, HandlerFunc(f)) }

// Register stands in for that of net/rpc.
func Register(service any) error {
	services = append(services, service)
	return nil
}

// HandleHTTP routes requests to the method Put of each service.
func HandleHTTP() {
	HandleFunc("", func(ResponseWriter, *Request) {
		for _, service := range services {
			if s, ok := service.(interface{ Put(int, *int) error }); ok {
				s.Put(env.Int(), new(int))
			}
		}
	})
}

// Serve gives one request to the handler, or to each route. Checked code calls it under //igloo:ignore io.
func Serve(_ Listener, h Handler) error {
	env.ExcuseIO()
	handlers := routes
	if h != nil {
		handlers = []Handler{h}
	}
	for _, h := range handlers {
		h.ServeHTTP(newResponse(), &Request{env.Int(), env.Int()})
	}
	return errFailed
}

func ListenAndServe(_ string, h Handler) error { return Serve(nil, h) }
