package stdmodel

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
)

// requests checks that a server sees the method and the path that the operation names, also of a request that fails.
func requests(o *observer) {
	const client = "(*net/http.Client)."
	seen := make(chan string, 8)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		seen <- r.Method + " " + r.URL.Path
		w.Header().Set("Connection", "close") // so that no request is tried again
		if r.URL.Path == "/lost" {
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(http.StatusTeapot)
	}))
	defer server.Close()
	c, body := server.Client(), func() io.Reader { return strings.NewReader("body") }
	for path, status := range map[string]int{"/tea": http.StatusTeapot, "/lost": 0} {
		target := server.URL + path
		check := func(method string, s step) {
			if o.want(s, "method", method, "url", target, "status", status, "ok", status != 0); status != 0 {
				s.results[0].(*http.Response).Body.Close()
			}
			if got := <-seen; got != method+" "+path {
				o.Errorf("the server saw %s, want %s %s", got, method, path)
			}
		}
		check("GET", o.call("net/http.Get", http.Get, target))
		check("HEAD", o.call("net/http.Head", http.Head, target))
		check("POST", o.call("net/http.Post", http.Post, target, "text/plain", body()))
		check("POST", o.call("net/http.PostForm", http.PostForm, target, url.Values{}))
		check("GET", o.call(client+"Get", (*http.Client).Get, c, target))
		check("HEAD", o.call(client+"Head", (*http.Client).Head, c, target))
		check("POST", o.call(client+"Post", (*http.Client).Post, c, target, "text/plain", body()))
		check("POST", o.call(client+"PostForm", (*http.Client).PostForm, c, target, url.Values{}))

		put := o.call("net/http.NewRequestWithContext", http.NewRequestWithContext, context.Background(), "PUT", target, body()).results[0]
		put = o.call("(*net/http.Request).WithContext", (*http.Request).WithContext, put, o.Context()).results[0]
		check("PUT", o.call(client+"Do", (*http.Client).Do, c, put))
		get := o.call("net/http.NewRequest", http.NewRequest, "", target, http.NoBody).results[0].(*http.Request)
		get.Method = ""
		check("GET", o.call(client+"Do", (*http.Client).Do, c, get))
	}
	o.call("net/http.NewRequest", http.NewRequest, "no method", server.URL, body())
}

// redirects checks that a redirect and a flush each fix the status, and that a cookie does not.
func redirects(o *observer) {
	for status, handle := range map[int]http.HandlerFunc{
		http.StatusSeeOther: func(w http.ResponseWriter, r *http.Request) {
			o.want(o.call("net/http.Redirect", http.Redirect, w, r, "/next", http.StatusSeeOther), "w", w, "code", http.StatusSeeOther, "url", "/next")
		},
		http.StatusOK: func(w http.ResponseWriter, _ *http.Request) {
			o.want(o.call("(net/http.Flusher).Flush", http.Flusher.Flush, w), "w", w)
		},
		http.StatusTeapot: func(w http.ResponseWriter, _ *http.Request) {
			o.call("net/http.SetCookie", http.SetCookie, w, &http.Cookie{Name: "a"})
		},
	} {
		w := httptest.NewRecorder()
		handle(w, httptest.NewRequest("GET", "/", nil))
		w.WriteHeader(http.StatusTeapot)
		if w.Code != status {
			o.Errorf("the status is %d, want %d", w.Code, status)
		}
	}
}
