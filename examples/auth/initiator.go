package main

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"
)

// patience is how long the initiator waits for an answer before it sends its challenge again.
const patience = 100 * time.Millisecond

var errNoAnswer = errors.New("no fresh, well-signed answer came in time")

// authenticate has a challenge b, who is at peer and has that public key. It returns the nonces that they agree on.
//
//igloo:implements Host(a)
//igloo:requires alpha(key) == igloo.PublicKey(b)
//igloo:ensures err == nil ==> exists answer string :: alpha(answer) == m2(a, b, na, nb)
func authenticate(conn *net.UDPConn, a, b, key string, peer netip.AddrPort, deadline time.Time) (na, nb string, err error) {
	na = fresh()
	nb, err = initiate(conn, a, b, na, key, peer, deadline)
	if err != nil {
		return "", "", fmt.Errorf("authenticating %q at %v: %w", b, peer, err)
	}
	return na, nb, nil
}

//igloo:implements Initiator(a, b, na, peer)
//igloo:requires alpha(key) == igloo.PublicKey(b)
//igloo:ensures err == nil ==> state.store == Some(nb) && exists answer string :: alpha(answer) == m2(a, b, na, nb)
func initiate(conn *net.UDPConn, a, b, na, key string, peer netip.AddrPort, deadline time.Time) (nb string, err error) {
	challenge := pair(agent(a), pair(agent(b), nonce(na)))
	//igloo:ghost PutM1(challenge)
	for time.Now().Before(deadline) {
		if _, err := conn.WriteToUDPAddrPort([]byte(challenge), peer); err != nil {
			return "", err
		}
		if err := conn.SetReadDeadline(time.Now().Add(patience)); err != nil {
			return "", err
		}
		for {
			answer, err := receive(conn)
			if errors.Is(err, os.ErrDeadlineExceeded) {
				break
			} else if err != nil {
				return "", err
			}
			if nb, ok := checkAnswer(answer.data, key, a, na); ok {
				//igloo:ghost GetM2(answer.from, answer.data, nb)
				return nb, nil
			}
		}
	}
	return "", errNoAnswer
}

// checkAnswer returns the responder's nonce, if the key's owner has signed it together with na and a.
func checkAnswer(answer, key, a, na string) (nb string, ok bool) {
	body, signed := verify(key, answer)
	if !signed {
		return "", false
	}
	first, second, third, ok := asTriple(body)
	if !ok || second != nonce(na) || third != agent(a) {
		return "", false
	}
	return asNonce(first)
}
