package main

import (
	"log"
	"os"
)

/*igloo
// An upload writes the peer's blocks to a new file, in order and once each. It acknowledges a block only after it
// is written, and the last one only after the file is synced. From then on the file stays.
component Upload(socket any, peer netip.AddrPort, folder any, name string) {
	var file option[any]
	var written int         // how many blocks
	var acked = -1          // the latest that it has acknowledged
	var next option[string] // the block after the written ones, once it has come
	var complete bool       // the last block is written
	var synced bool
	var failed bool // a write or a sync has failed
	var silent bool // the latest wait has failed
	var over bool   // either side has sent an error

	on igloo.RootOpen(root, n, flag) (f, ok) if root == folder && n == name && file is None && acked < 0 &&
		flag == os.O_WRONLY|os.O_CREATE|os.O_EXCL {
		if ok { file = Some(f) }
	}
	on igloo.DatagramRecv(conn, size) (from, p, ok, _) if conn == socket && size > 516 && acked == written {
		silent = !ok
		if ok && from == peer && isData(p, written+1) { next = Some(p[4:]) }
		if ok && from == peer && aborts(p) { over = true }
	}
	on igloo.StreamWrite(f, data) (_, ok) if file == Some(f) && next == Some(data) && !complete && !failed {
		if ok { written, next, complete = written+1, None, len(data) < 512 } else { failed = true }
	}
	on igloo.FileSync(f) (ok) if file == Some(f) && complete && !failed { synced, failed = ok, !ok }
	on igloo.DatagramSend(conn, to, p) (_) if conn == socket && to == peer && !over &&
		isAck(p, written) && len(p) == 4 && file is Some && !failed && complete == synced { acked = written }
	on igloo.DatagramSend(conn, to, p) (_) if conn == socket && to == peer && !over && isError(p) && !synced { over = true }
	on igloo.RootRemove(root, n) (_) if root == folder && n == name && file is Some && !synced { file = None }
}
*/

// upload stores the peer's file under a name that must be new. It leaves no file behind unless it got all of it.
//
//igloo:implements Upload(l.socket, l.peer, folder, name)
//igloo:ensures state.synced ? state.acked == state.written : state.file is None && (state.over || state.silent)
func upload(l link, folder *os.Root, name string) {
	defer l.close()
	file, err := folder.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		l.send(fileRefusal(err).packet())
		return
	}
	last, ok := receive(l, file)
	file.Close()
	if !ok {
		folder.Remove(name)
		return
	}
	// The last acknowledgement has no answer, but if it is lost, the last block comes again.
	for range attempts {
		l.send(header(opAck, last))
		if _, err := l.await(opData, last); err != nil {
			return
		}
	}
}

// receive writes and syncs all blocks, and returns the number of the last, which it does not acknowledge.
func receive(l link, file *os.File) (last uint16, ok bool) {
	for block := uint16(0); block < lastBlock; block++ {
		payload, err := l.exchange(header(opAck, block), opData, block+1)
		if err != nil {
			log.Printf("receiving from %v: %v", l.peer, err)
			return 0, false
		}
		_, err = file.Write(payload)
		if err == nil && len(payload) < blockSize {
			if err = file.Sync(); err == nil {
				return block + 1, true
			}
		}
		if err != nil {
			log.Print(err)
			l.send(refusal{3, "the file cannot be written"}.packet())
			return 0, false
		}
	}
	l.send(refusal{3, "the file is too large"}.packet())
	return 0, false
}
