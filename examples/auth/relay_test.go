package main

import (
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"
)

func socket(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	conn, err := open("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func keys(t *testing.T) (public, private string) {
	public, private, err := newKeys()
	if err != nil {
		t.Fatal(err)
	}
	return public, private
}

// responder serves as bob until the test ends.
func responder(t *testing.T) (address netip.AddrPort, public string) {
	public, private := keys(t)
	conn, address := socket(t)
	var running sync.WaitGroup
	running.Go(func() {
		if err := serve(conn, "bob", private); !errors.Is(err, net.ErrClosed) {
			t.Errorf("the responder ended with %v", err)
		}
	})
	t.Cleanup(func() {
		conn.Close()
		running.Wait()
	})
	return address, public
}

// A relay stands between initiators, one at a time, and a responder. It sends on what its meddler makes of each packet.
type relay struct {
	address netip.AddrPort

	mu                  sync.Mutex
	challenges, answers []string // as they were sent
}

// A meddler is given a packet, and the earlier ones that went the same way.
type meddler func(packet string, isAnswer bool, earlier []string) []string

func startRelay(t *testing.T, responder netip.AddrPort, meddle meddler) *relay {
	conn, address := socket(t)
	r := &relay{address: address}
	go func() {
		var initiator netip.AddrPort
		for {
			p, err := receive(conn)
			if err != nil {
				return
			}
			r.mu.Lock()
			to, earlier := initiator, &r.answers
			if p.from != responder {
				initiator, to, earlier = p.from, responder, &r.challenges
			}
			out := meddle(p.data, p.from == responder, *earlier)
			*earlier = append(*earlier, p.data)
			r.mu.Unlock()
			for _, data := range out {
				conn.WriteToUDPAddrPort([]byte(data), to)
			}
		}
	}()
	return r
}

// passed reports whether the responder itself has signed these nonces for alice.
func (r *relay) passed(na, nb string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, answer := range r.answers {
		if strings.HasSuffix(answer, pair(nonce(nb), pair(nonce(na), agent("alice")))) {
			return true
		}
	}
	return false
}

func (r *relay) answerCount() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.answers)
}

func flipped(packet string, at int) string {
	altered := []byte(packet)
	altered[at] ^= 1
	return string(altered)
}

// junk is packets near a good one: empty, cut short, too long, and with lengths that lie.
func junk(good string) []string {
	return []string{
		"", "hello", good[:1], good[:len(good)/2], pairTag + strings.Repeat("\xff", 12), pairTag + "\x7fshort",
		good + strings.Repeat("x", maxPacket+1-len(good)), good + strings.Repeat("x", 8000),
	}
}

func TestAgreementOverABadRelay(t *testing.T) {
	t.Parallel()
	address, key := responder(t)
	random, seen := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	r := startRelay(t, address, func(packet string, _ bool, earlier []string) []string {
		fault := []string{"drop", "repeat", "alter", "replay", "junk"}[random.IntN(5)]
		switch seen[fault]++; {
		case fault == "drop":
			return nil
		case fault == "alter":
			return []string{flipped(packet, random.IntN(len(packet)))}
		case fault == "replay" && len(earlier) > 0:
			return []string{earlier[random.IntN(len(earlier))], packet}
		case fault == "junk":
			return append(junk(packet), packet)
		}
		return []string{packet, packet}
	})
	conn, _ := socket(t) // one for all runs, so that each meets the late answers of those before
	used := map[string]bool{}
	for range 12 {
		na, nb, err := authenticate(conn, "alice", "bob", key, r.address, time.Now().Add(time.Minute))
		if err != nil || !r.passed(na, nb) || used[na] || used[nb] {
			t.Fatalf("na = %x, nb = %x, %v; want new nonces that bob has signed", na, nb, err)
		}
		used[na], used[nb] = true, true
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(seen) != 5 {
		t.Errorf("the relay showed only these faults: %v", seen)
	}
}

// Each relay lets a first run through, and then keeps every good answer from the second.
func TestNoFinishWithoutAFreshSignedAnswer(t *testing.T) {
	_, mallory := keys(t)
	bodyOf := func(answer string) string { return answer[len(sign(mallory, "")):] }
	for name, forge := range map[string]func(answer, stale string) []string{
		"silence":        func(_, _ string) []string { return nil },
		"a stale answer": func(_, stale string) []string { return []string{stale} },
		"junk":           func(answer, _ string) []string { return junk(answer) },
		"another signer": func(answer, _ string) []string { return []string{sign(mallory, bodyOf(answer))} },
		"no signature":   func(answer, _ string) []string { return []string{bodyOf(answer)} },
		"a stale signature": func(answer, stale string) []string {
			return []string{strings.TrimSuffix(stale, bodyOf(stale)) + bodyOf(answer)}
		},
		"any byte altered": func(answer, _ string) (all []string) {
			for at := range len(answer) {
				all = append(all, flipped(answer, at))
			}
			return all
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			address, key := responder(t)
			var first string // the first run's nonce
			r := startRelay(t, address, func(packet string, isAnswer bool, earlier []string) []string {
				if first == "" {
					_, first, _ = checkChallenge(packet, "bob")
				}
				if !isAnswer || strings.Contains(packet, first) {
					return []string{packet}
				}
				return forge(packet, earlier[0])
			})
			conn, _ := socket(t)
			if _, _, err := authenticate(conn, "alice", "bob", key, r.address, time.Now().Add(time.Minute)); err != nil {
				t.Fatal(err)
			}
			expectNoFinish(t, r, conn, key)
		})
	}
}

// With the initiator's name changed on the way, bob signs the right nonce for the wrong agent.
func TestNoFinishOnAnAnswerForAnother(t *testing.T) {
	t.Parallel()
	address, key := responder(t)
	r := startRelay(t, address, func(packet string, isAnswer bool, _ []string) []string {
		if isAnswer {
			return []string{packet, strings.Replace(packet, "carol", "alice", 1)}
		}
		return []string{strings.Replace(packet, "alice", "carol", 1)}
	})
	conn, _ := socket(t)
	expectNoFinish(t, r, conn, key)
}

// expectNoFinish goes on until the responder has answered a few times, however slow the machine is.
func expectNoFinish(t *testing.T, r *relay, conn *net.UDPConn, key string) {
	enough, end := r.answerCount()+3, time.Now().Add(time.Minute)
	for r.answerCount() < enough {
		if _, nb, err := authenticate(conn, "alice", "bob", key, r.address, time.Now().Add(3*patience)); !errors.Is(err, errNoAnswer) || time.Now().After(end) {
			t.Fatalf("nb = %x, %v, after %d answers", nb, err, r.answerCount())
		}
	}
}

func TestTheResponderAnswersOnlyItsChallenges(t *testing.T) {
	address, key := responder(t)
	conn, _ := socket(t)
	challenge := func(a, b, na string) string { return pair(agent(a), pair(agent(b), nonce(na))) }
	longest := strings.Repeat("a", maxName)
	bad := append(junk(challenge("alice", "bob", "bad")), challenge("alice", "carol", "bad"), pair(nonce("alice"), pair(agent("bob"), nonce("bad"))))
	for _, packet := range append(bad, challenge(longest, "bob", "good")) {
		if _, err := conn.WriteToUDPAddrPort([]byte(packet), address); err != nil {
			t.Fatal(err)
		}
	}
	conn.SetReadDeadline(time.Now().Add(time.Minute))
	answer, err := receive(conn)
	if _, ok := checkAnswer(answer.data, key, longest, "good"); !ok {
		t.Errorf("the first answer is %q, %v", answer.data, err)
	}
}
