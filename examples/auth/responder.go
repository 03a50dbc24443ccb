package main

import (
	"log"
	"net"
)

// serve answers challenges in b's name until the socket fails. Each answer is a run of its own, with a new nonce,
// so a challenge that is repeated is answered again, and an initiator that goes silent costs nothing.
//
//igloo:implements Host(b)
//igloo:requires alpha(key) == igloo.PrivateKey(b)
func serve(conn *net.UDPConn, b, key string) error {
	for {
		if err := respond(conn, b, fresh(), key); err != nil {
			return err
		}
	}
}

//igloo:implements Responder(b, nb)
//igloo:requires alpha(key) == igloo.PrivateKey(b)
func respond(conn *net.UDPConn, b, nb, key string) error {
	for {
		challenge, err := receive(conn)
		if err != nil {
			return err
		}
		a, na, ok := checkChallenge(challenge.data, b)
		if !ok {
			continue
		}
		//igloo:ghost GetM1(challenge.from, challenge.data, a, na)
		answer := sign(key, pair(nonce(nb), pair(nonce(na), agent(a))))
		//igloo:ghost PutM2(answer)
		if _, err := conn.WriteToUDPAddrPort([]byte(answer), challenge.from); err != nil {
			log.Printf("answering %q: %v", a, err) // the attacker chooses the address, so this must not end the service
		} else {
			log.Printf("answered %q: na = %x, nb = %x", a, na, nb)
		}
		return nil
	}
}

// checkChallenge returns the initiator's name and nonce, if the challenge is meant for b.
func checkChallenge(challenge, b string) (a, na string, ok bool) {
	first, second, third, ok := asTriple(challenge)
	if !ok || second != agent(b) {
		return "", "", false
	}
	a, isAgent := asAgent(first)
	na, isNonce := asNonce(third)
	return a, na, isAgent && isNonce
}
