package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"time"
)

/*igloo
// A start cuts off a last line that a crash left unfinished, and no more. It serves the rest once that is on the
// disk, and the file's name too.
component Start(folder string) {
	var file, dir option[any]
	var text option[string]
	var kept option[int]
	var fileSynced, dirSynced, failed, serving bool

	on igloo.FileOpen(name, flag) (f, ok) if name == folder+"/entries.jsonl" && flag == os.O_RDWR|os.O_CREATE && file is None {
		if ok { file = Some(f) }
	}
	on igloo.FileOpen(name, flag) (f, ok) if name == folder && flag == os.O_RDONLY && file is Some { if ok { dir = Some(f) } }
	on igloo.StreamReadAll(f) (data, ok) if file == Some(f) && text is None && !failed {
		if ok { text = Some(data) } else { failed = true }
	}
	on igloo.FileTruncate(f, size) (ok) if file == Some(f) && text is Some && kept is None && endsLastLine(text.value, size) {
		if ok { kept = Some(size) }
	}
	on igloo.FileSync(f) (ok) if file == Some(f) && kept is Some && !failed { fileSynced, failed = ok, !ok }
	on igloo.FileSync(f) (ok) if dir == Some(f) && !failed { dirSynced, failed = ok, !ok }
	on Log(f, size) if file == Some(f) && kept == Some(size) && fileSynced && dirSynced && !serving { serving = true }
}

func endsLastLine(s string, at int) bool =
	(at == 0 || s[at-1] == '\n') && forall i int :: at <= i && i < len(s) ==> s[i] != '\n'
*/

// start recovers the log of a folder, and serves it. It returns only if it fails.
//
//igloo:implements Start(folder)
func start(listener net.Listener, folder string, patience time.Duration) error {
	file, err := os.OpenFile(folder+"/entries.jsonl", os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := syncFolder(folder); err != nil {
		return err
	}
	text, err := io.ReadAll(file)
	if err != nil {
		return err
	}
	size := bytes.LastIndexByte(text, '\n') + 1
	if line := firstDamagedLine(text[:size]); line > 0 {
		return fmt.Errorf("%s:%d: this line is not JSON; mend or remove it", file.Name(), line)
	}
	if err := file.Truncate(int64(size)); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	fmt.Printf("http://%v/entries\n", listener.Addr())
	return serve(listener, file, int64(size), patience)
}

func syncFolder(name string) error {
	dir, err := os.Open(name)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Sync()
}

// firstDamagedLine returns 0 if there is none.
func firstDamagedLine(text []byte) int {
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !json.Valid(line) {
			return number
		}
	}
	return 0
}
