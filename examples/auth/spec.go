package main

import _ "net/netip" // for the addresses below

// ISO/IEC 9798-3, in two passes:
//
//	M1. A -> B: A, B, Na
//	M2. B -> A: Nb, Na, A, signed by B
//
// The network is the attacker. It can build and take apart any message, but can sign only for an agent whose private key it has.

/*igloo
type Msg = igloo.Term

// alpha gives the message that some bytes stand for, or Junk.
func alpha(bs string) Msg

func m1(a, b, na string) Msg = igloo.Pair(igloo.Agent(a), igloo.Pair(igloo.Agent(b), igloo.Nonce(na)))
func m2(a, b, na, nb string) Msg = igloo.Signed(b, igloo.Pair(igloo.Nonce(nb), igloo.Pair(igloo.Nonce(na), igloo.Agent(a))))

type Packet struct {
	from netip.AddrPort
	data string
}

type Challenge struct{ a, na string }

// The environment never gives the same nonce twice, and the attacker cannot guess one.
op Fresh() (nonce string)

ghost op PutM1(bs string)
ghost op GetM2(from netip.AddrPort, bs string, nb string)
ghost op GetM1(from netip.AddrPort, bs string, a, na string)
ghost op PutM2(bs string)

// One run of a, who wants to know that b is there. It has finished when store holds b's nonce.
component Initiator(a, b, na string, peer netip.AddrPort) {
	var store option[string]
	var ibuf set[Packet]
	var obuf option[string]

	on PutM1(bs) if store is None && obuf is None && alpha(bs) == m1(a, b, na) { obuf = Some(bs) }
	on GetM2(from, bs, nb) if store is None && {from, bs} in ibuf && alpha(bs) == m2(a, b, na, nb) {
		store = Some(nb)
		obuf = None
	}

	on igloo.DatagramSend(_, to, bs) (_) if obuf == Some(bs) && to == peer
	on igloo.DatagramRecv(_, _) (from, bs, _, whole) {
		if whole { ibuf += {{from, bs}} }
	}
}

// One run of b, who answers one challenge.
component Responder(b, nb string) {
	var store option[Challenge]
	var peer option[netip.AddrPort]
	var ibuf set[Packet]
	var obuf option[string]

	on GetM1(from, bs, a, na) if store is None && peer is None && {from, bs} in ibuf && alpha(bs) == m1(a, b, na) {
		store = Some({a, na})
		peer = Some(from)
	}
	on PutM2(bs) if store is Some && obuf is None && alpha(bs) == m2(store.value.a, b, store.value.na, nb) {
		obuf = Some(bs)
	}

	on igloo.DatagramSend(_, to, bs) (_) if obuf == Some(bs) && peer == Some(to)
	on igloo.DatagramRecv(_, _) (from, bs, _, whole) {
		if whole { ibuf += {{from, bs}} }
	}
}

// A host starts each run with a nonce of its own, which is what the two roles assume of their parameters.
component Host(name string) {
	var unused set[string]

	on Fresh() (n) { unused += {n} }
	on Initiator(a, _, na, _) if a == name && na in unused { unused -= {na} }
	on Responder(b, nb) if b == name && nb in unused { unused -= {nb} }
}
*/
