package main

import (
	"bufio"
	"errors"
	"fmt"
	"maps"
	"time"
)

var errNoServer = errors.New("every server has crashed")

// appendAll appends each line of the input to the log, and prints the log that acknowledges it.
// After an error, the last entry may be in the log or not.
//
//igloo:implements Client(keys(servers))
func appendAll(net *network, detector *detector, servers map[int]bool, input *bufio.Scanner, patience time.Duration) error {
	live := maps.Clone(servers)
	//igloo:invariant keys(live) == state.live && drained(state.ibuf) && drained(state.obuf)
	for len(live) > 0 {
		entry, ok := freshEntry(input)
		if !ok {
			return nil
		}
		primary := lowest(live)
		//igloo:ghost Request(primary, entry)
		net.send(primary, message{kind: request, entry: entry})
		//igloo:invariant keys(live) == state.live && drained(state.ibuf) && drained(state.obuf)
		//igloo:invariant primary in live && {primary, entry} in state.pending
		for !answers(net, detector, primary, patience) {
			if !detector.crashed(primary) {
				return fmt.Errorf("server %d has not crashed, but gave no answer in %v", primary, patience)
			}
			if delete(live, primary); len(live) == 0 {
				return errNoServer
			}
			next := lowest(live)
			//igloo:ghost Repeat(next, entry, primary)
			net.send(next, message{kind: request, entry: entry})
			primary = next
		}
		m := net.receive(primary)
		if m.kind != response || m.entry != entry {
			return fmt.Errorf("server %d answered something else", primary)
		}
		//igloo:ghost Finish(primary, entry, seq(m.log))
		acknowledge(entry, m.log)
	}
	return errNoServer
}

// answers waits until a message from the server is there, the server has crashed, or patience is over.
func answers(net *network, detector *detector, server int, patience time.Duration) bool {
	deadline := time.Now().Add(patience)
	if net.await(server, patience) {
		return true
	}
	detector.await(server, time.Until(deadline))
	return false
}

func acknowledge(entry string, log []string) {
	//igloo:assert entry in state.answer && state.answer[entry] == seq(log)
	texts := make([]string, len(log))
	for i, e := range log {
		texts[i] = textOf(e)
	}
	fmt.Printf("%q is in %q\n", textOf(entry), texts)
}
