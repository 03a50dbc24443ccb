package main

import (
	"log"
	"maps"
	"slices"
	"sync"
)

// A server has a goroutine for each client, and two for each other server: one for its messages and one for its crash.
// They wait without the lock, and take every step of the protocol with it.
type server struct {
	self     int
	net      *network
	detector *detector
	changed  *sync.Cond // signals a change of live or acks

	//igloo:within Server(self, keys(live))
	//igloo:protects live, pend, owner, acks, Send, Recv, Detect, Take, Sync, Respond, Purge
	//igloo:invariant keys(live) == state.live && self in live && seq(pend) == state.pend && owner != nil && acks != nil
	//igloo:invariant forall e string :: e in state.owner ==> owner[e] == state.owner[e]
	//igloo:invariant drained(state.obuf) && forall x int :: x in live || x < 0 ==> len(state.ibuf[x]) == (x in acks ? 1 : 0)
	//igloo:invariant forall x int :: x in acks ==> x > self && state.ibuf[x][0] == SyncRes(acks[x].entry, seq(acks[x].log))
	mu    sync.Mutex
	live  map[int]bool
	pend  []string        // the log, with the entries that the backups have not confirmed yet
	owner map[string]int  // the client that asked for each entry
	acks  map[int]message // each backup's next confirmation, once it has come
}

// serve is one of the servers, until its listener is closed.
//
//igloo:implements Server(self, keys(servers))
//igloo:requires self in servers && forall x int :: x in servers ==> x >= 0
func serve(net *network, detector *detector, self int, servers map[int]bool) {
	s := &server{self: self, net: net, detector: detector, live: maps.Clone(servers), owner: map[string]int{}, acks: map[int]message{}}
	s.changed = sync.NewCond(&s.mu)
	for x := range servers {
		switch {
		case x == self:
			continue
		case x < self:
			go s.listen(x, s.follow)
		default:
			go s.listen(x, s.collect)
		}
		go s.watch(x)
	}
	for {
		client, ok := net.accept()
		if !ok {
			return
		}
		go s.listen(client, s.answer)
	}
}

func (s *server) watch(x int) {
	s.detector.await(x, forever)
	s.mu.Lock()
	if s.detector.crashed(x) {
		delete(s.live, x)
		s.changed.Broadcast()
	}
	s.mu.Unlock()
}

// listen calls handle, with the lock, whenever a message from the peer can be received.
func (s *server) listen(peer int, handle func(peer int)) {
	for s.net.await(peer, forever) {
		s.mu.Lock()
		handle(peer)
		s.mu.Unlock()
	}
}

// answer appends a client's entry, and responds once the backups have it. Other requests go ahead meanwhile.
func (s *server) answer(client int) {
	// A client may hear of a crash first. If it is mistaken, it must not make a second primary.
	for lowest(s.live) != s.self {
		s.changed.Wait()
	}
	if len(s.pend) >= maxLog {
		s.net.drop(client, errLogFull)
		return
	}
	entry := s.net.receiveRequest(client)
	if !slices.Contains(s.pend, entry) { // an earlier primary may have passed it on before its crash
		s.pend = append(slices.Clip(s.pend), entry)
	}
	s.owner[entry] = client
	//igloo:ghost Take(client, entry, seq(s.pend))

	//igloo:invariant forall b int :: state.obuf[b] == (b in s.live && b != s.self && !(b in visited) ? {SyncReq(entry, state.pend)} : {})
	for backup := range s.live {
		if backup != s.self {
			s.net.send(backup, message{syncRequest, entry, s.pend})
		}
	}

	size := len(s.pend)
	//igloo:invariant entry in state.owner
	for !s.confirmed(entry, s.pend[:size]) {
		s.changed.Wait()
	}
	if len(s.live) == 1 { // with no backup left, all that is pending is final
		size = len(s.pend)
	}
	//igloo:ghost Respond(s.owner[entry], entry, seq(s.pend[:size]))
	clear(s.acks)
	s.net.send(s.owner[entry], message{response, entry, s.pend[:size]})
	s.changed.Broadcast()
}

// confirmed reports whether each live backup's next confirmation is of this entry and this log.
func (s *server) confirmed(entry string, log []string) bool {
	//igloo:invariant forall b int :: b in visited && b != s.self ==> heads(state.ibuf[b], SyncRes(entry, seq(log)))
	for backup := range s.live {
		ack, ok := s.acks[backup]
		if backup != s.self && !(ok && ack.entry == entry && slices.Equal(ack.log, log)) {
			return false
		}
	}
	return true
}

// follow takes over the log of a lower server, once all below that one have crashed, and confirms it.
func (s *server) follow(primary int) {
	for lowest(s.live) < primary {
		s.changed.Wait()
	}
	if m, ok := s.expect(primary, syncRequest); ok {
		s.pend = m.log
		//igloo:ghost Sync(primary, m.entry, seq(m.log))
		s.net.send(primary, message{syncResponse, m.entry, m.log})
	}
}

// collect keeps a backup's confirmation for the goroutine that waits for it.
func (s *server) collect(backup int) {
	for has(s.acks, backup) {
		s.changed.Wait()
	}
	if m, ok := s.expect(backup, syncResponse); ok {
		s.acks[backup] = m
		s.changed.Broadcast()
	}
}

// expect receives a server's message. It counts only if it is of the right kind, and its sender has not crashed since.
func (s *server) expect(from int, want kind) (m message, ok bool) {
	m = s.net.receive(from)
	if !has(s.live, from) {
		return m, false
	}
	if m.kind != want {
		//igloo:ghost Purge(from)
		log.Printf("server %d sent a message of the wrong kind", from)
		return m, false
	}
	return m, true
}
