package main

import (
	"io"
	"log"
	"os"
)

/*igloo
// A download sends the file's blocks in order, each after the one before is acknowledged, and again only after a silence.
component Download(socket any, peer netip.AddrPort, folder any, name string) {
	var file option[any]
	var block int      // the latest that was read
	var payload string // its bytes
	var acked int      // the latest that the peer has acknowledged
	var due bool       // the block has not been sent, or not since a silence
	var silent bool    // the latest wait has failed
	var over bool      // either side has sent an error

	on igloo.RootOpen(root, n, flag) (f, ok) if root == folder && n == name && flag == os.O_RDONLY && file is None {
		if ok { file = Some(f) }
	}
	on igloo.FileReadAt(f, offset, size) (data, ok, end) if file == Some(f) && acked == block &&
		(block == 0 || len(payload) == 512) && offset == 512*block && size == 512 {
		if ok || end { block, payload, due = block+1, data, true }
	}
	on igloo.DatagramSend(conn, to, p) (_) if conn == socket && to == peer && !over &&
		due && acked < block && isData(p, block) && p[4:] == payload { due = false }
	on igloo.DatagramSend(conn, to, p) (_) if conn == socket && to == peer && !over && isError(p) { over = true }
	on igloo.DatagramRecv(conn, size) (from, p, ok, _) if conn == socket && size > 516 && !due {
		due, silent = !ok, !ok
		if ok && from == peer && isAck(p, block) { acked = block }
		if ok && from == peer && aborts(p) { over = true }
	}
}
*/

// download sends a file to the peer. A block that is not full, if only an empty one, tells it of the end.
//
//igloo:implements Download(l.socket, l.peer, folder, name)
//igloo:ensures state.over || state.silent || state.acked == state.block && state.block > 0 && len(state.payload) < 512
func download(l link, folder *os.Root, name string) {
	defer l.close()
	file, err := folder.Open(name)
	if err != nil {
		l.send(fileRefusal(err).packet())
		return
	}
	defer file.Close()
	buf := make([]byte, blockSize)
	for block := 1; block <= lastBlock; block++ {
		n, err := file.ReadAt(buf, int64(block-1)*blockSize)
		if err != nil && err != io.EOF {
			l.send(fileRefusal(err).packet())
			return
		}
		packet := append(header(opData, uint16(block)), buf[:n]...)
		if _, err := l.exchange(packet, opAck, uint16(block)); err != nil {
			log.Printf("sending %q to %v: %v", name, l.peer, err)
			return
		}
		if n < blockSize {
			return
		}
	}
	l.send(refusal{0, "the file is too large"}.packet())
}
