package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
)

/*igloo
// A request to add an entry gets one answer. 201 means that the whole body is written and synced,
// and 500 that it may be in the log or not. Any other status means that it is not.
component Post(w any, body any) {
	var entry option[string]
	var tried, written, synced, answered bool

	on igloo.StreamReadAll(from) (data, ok) if from == body && entry is None { if ok { entry = Some(data) } }
	on igloo.FileWriteAt(_, _, data) (_, ok) if entry is Some && (data == entry.value || data == entry.value+"\n") &&
		!tried && !answered { tried, written = true, ok }
	on igloo.FileSync(_) (ok) if written { synced = ok }
	on igloo.ResponseStatus(to, code) if to == w && !answered && code == 201 && synced { answered = true }
	on igloo.ResponseError(to, code, _) if to == w && !answered && code >= 400 && (code == 500) == tried { answered = true }
}
*/

// post adds the request's body to the ledger.
//
//igloo:implements Post(w, r.Body) as request
//igloo:within shared Log(l.file, l.start) as log
//igloo:ensures request.answered
func (l *ledger) post(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		http.Error(w, "the entry is too large", http.StatusRequestEntityTooLarge)
		return
	} else if err != nil {
		http.Error(w, "the entry did not arrive whole", http.StatusBadRequest)
		return
	}
	entry := bytes.TrimSuffix(body, []byte("\n"))
	if bytes.IndexByte(entry, '\n') >= 0 || !json.Valid(entry) {
		http.Error(w, "an entry is one line of JSON", http.StatusBadRequest)
		return
	}
	switch err := l.add(append(entry, '\n')); err {
	case nil:
		w.WriteHeader(http.StatusCreated)
	case errFull, errBroken:
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	default:
		http.Error(w, "the disk failed, so the entry may be in the ledger or not", http.StatusInternalServerError)
	}
}
