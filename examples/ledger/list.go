package main

import (
	"log"
	"net/http"
	"strconv"
)

/*igloo
// A request for the entries gets one answer: the log's bytes in order, from its start. Log keeps it to synced ones.
component List(w any) {
	var answered, cut bool
	var sent int
	var unsent string

	on igloo.ResponseStatus(to, code) if to == w && !answered && code == 200 { answered = true }
	on igloo.FileReadAt(_, offset, _) (data, _, _) if offset == sent { unsent = data }
	on igloo.StreamWrite(to, data) (_, ok) if to == w && answered && !cut && data == unsent {
		sent, unsent, cut = sent+len(data), "", !ok
	}
}
*/

// list sends the entries, one on each line. The stated length lets a client tell an answer that was cut short.
//
//igloo:implements List(w) as request
//igloo:within shared Log(l.file, l.start) as log
//igloo:ensures request.answered
func (l *ledger) list(w http.ResponseWriter, _ *http.Request) {
	size := l.safeSize()
	w.Header().Set("Content-Type", "application/jsonl")
	w.Header().Set("Content-Length", strconv.FormatInt(size, 10))
	w.WriteHeader(http.StatusOK)
	buf := make([]byte, 32<<10)
	for sent := int64(0); sent < size; {
		n, err := l.file.ReadAt(buf[:min(size-sent, int64(len(buf)))], sent)
		if err != nil {
			log.Print(err)
			return
		}
		if _, err := w.Write(buf[:n]); err != nil {
			return
		}
		sent += int64(n)
	}
}
