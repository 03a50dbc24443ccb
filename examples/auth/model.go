package main

// From injective agreement down to the two roles, under an attacker who is the network.
// iglooverify model proves each link for any number of agents and runs.

/*igloo
type Session struct{ a, b, na, nb string }

// The requirement: each time that a finishes a session with an honest b, b has run that session once more.
system Agreement(honest set[string]) {
	var running, committed mset[Session]

	event Running(s Session) { running += {s} }
	event Commit(s Session) if s.b in honest ==> committed[s] < running[s] { committed += {s} }

	property Injective: forall s Session :: s in committed && s.b in honest ==> committed[s] <= running[s]
}

// A run of the initiator, and one of the responder.
type Call struct{ a, b, na string }
type Reply struct{ b, nb string }

func sessionOf(call Call, nb string) Session = {call.a, call.b, call.na, nb}
func distinctNonces(calls dict[int]Call) bool = forall i, j int :: i in calls && j in calls && i != j ==> calls[i].na != calls[j].na

// The protocol, over an authentic channel from b to a. Anyone may send b any challenge.
system Challenges(honest set[string], calls dict[int]Call, replies dict[int]Reply) {
	assume distinctNonces(calls)

	var authentic set[Session]
	var finished set[int]

	event Answer(r int, a, na string) if r in replies { authentic += {{a, replies[r].b, na, replies[r].nb}} }
	event Finish(i int, nb string) if i in calls && !(i in finished) && (calls[i].b in honest ==> sessionOf(calls[i], nb) in authentic) {
		finished += {i}
	}

	refines Agreement(honest) as agreement {
		relation Answered: forall s Session :: s in authentic ==> s in agreement.running
		relation Fresh: forall i int, s Session :: s in agreement.committed && i in calls && calls[i].na == s.na ==> i in finished
		on Answer(r, a, na) = Running({a, replies[r].b, na, replies[r].nb})
		on Finish(i, nb) = Commit(sessionOf(calls[i], nb))
	}

	explore({"alice", "bob"}, {1: {"alice", "bob", "na1"}, 2: {"alice", "bob", "na2"}}, {1: {"bob", "nb1"}, 2: {"bob", "nb2"}}) {
		limit Answer(r, a, na) if a in agents() && na in nonces() && !(exists s Session :: s in authentic && s.nb == replies[r].nb)
		limit Finish(i, nb) if nb in nonces()
	}
}

// What the explored attacker builds its messages from. It has eve's key, and the nonce "ne".
func agents() set[string] = {"alice", "bob", "eve"}
func nonces() set[string] = {"na1", "na2", "nb1", "nb2", "ne"}
func secretAtoms() set[Msg] = {
	igloo.PrivateKey("alice"), igloo.PrivateKey("bob"), igloo.Nonce("na1"), igloo.Nonce("na2"), igloo.Nonce("nb1"), igloo.Nonce("nb2"),
}
func isChallenge(bs, b string) bool = exists a, na string :: a in agents() && na in nonces() && alpha(bs) == m1(a, b, na)
func isAnswer(bs, b string) bool = exists a, na, nb string :: a in agents() && na in nonces() && nb in nonces() && alpha(bs) == m2(a, b, na, nb)

func locked(t Msg) bool = t is PrivateKey || t is Sealed || t is Encrypted

// hasSent says that a run of the session's responder has sent the session's answer.
func hasSent(replies dict[int]Reply, sent dict[int]set[Msg], s Session) bool =
	exists r int :: r in replies && replies[r] == {s.b, s.nb} && m2(s.a, s.b, s.na, s.nb) in sent[r]

// Any runs of the two roles, with signatures in place of the authentic channel.
system Deployment(honest set[string], secrets set[Msg], calls dict[int]Call, replies dict[int]Reply, address dict[string]netip.AddrPort) {
	assume distinctNonces(calls)
	assume forall b string :: b in honest ==> igloo.PrivateKey(b) in secrets

	history var sent dict[int]set[Msg] // by each run of the responder

	part initiator[i in calls] = Initiator(calls[i].a, calls[i].b, calls[i].na, address[calls[i].b])
	part responder[r in replies] = Responder(replies[r].b, replies[r].nb)
	part attacker = igloo.DolevYao(secrets)

	on initiator[i].DatagramSend(_, _, bs) (_) with attacker.Send(alpha(bs))
	on responder[r].DatagramSend(_, _, bs) (_) with attacker.Send(alpha(bs)) { sent[r] += {alpha(bs)} }
	on initiator[i].DatagramRecv(_, _) (_, bs, _, whole) with whole ==> attacker.Receive(alpha(bs))
	on responder[r].DatagramRecv(_, _) (_, bs, _, whole) with whole ==> attacker.Receive(alpha(bs))

	invariant NoKeyLeaks: forall s, t Msg :: s in attacker.seen && igloo.reveals(s, t) ==> !locked(t)
	invariant Asks: forall i int :: initiator[i].obuf is Some ==> alpha(initiator[i].obuf.value) == m1(calls[i].a, calls[i].b, calls[i].na)
	invariant Origin: forall s Msg, a, b, na, nb string :: s in attacker.seen && igloo.reveals(s, m2(a, b, na, nb)) ==>
		hasSent(replies, sent, {a, b, na, nb})
	invariant Relayed: forall i int, p Packet, nb string :: p in initiator[i].ibuf && calls[i].b in honest &&
		alpha(p.data) == m2(calls[i].a, calls[i].b, calls[i].na, nb) ==> hasSent(replies, sent, sessionOf(calls[i], nb))

	// A finished initiator has a responder run that agrees with it on both names and both nonces, and shares it with no other.
	property Agree: forall i int :: initiator[i].store is Some && calls[i].b in honest ==> exists r int :: r in replies &&
		replies[r] == {calls[i].b, initiator[i].store.value} && responder[r].store == Some({calls[i].a, calls[i].na})
	property Injective: forall i, j, r int :: i in calls && j in calls &&
		responder[r].store == Some({calls[i].a, calls[i].na}) && responder[r].store == Some({calls[j].a, calls[j].na}) ==> i == j

	// Only ghost steps fill a store. These two tie the responder's to the packets that it has received and sent.
	property Challenged: forall r int :: responder[r].store is Some ==> exists p Packet :: p in responder[r].ibuf &&
		alpha(p.data) == m1(responder[r].store.value.a, replies[r].b, responder[r].store.value.na)
	property Sent: forall i int :: initiator[i].store is Some && calls[i].b in honest ==>
		hasSent(replies, sent, sessionOf(calls[i], initiator[i].store.value))

	refines Challenges(honest, calls, replies) as protocol {
		relation Finished: forall i int :: i in protocol.finished ==> initiator[i].store is Some
		relation Accepted: forall i int :: initiator[i].store is Some && calls[i].b in honest ==>
			sessionOf(calls[i], initiator[i].store.value) in protocol.authentic
		relation Answered: forall s Session :: s in protocol.authentic ==> exists r int :: r in replies &&
			replies[r] == {s.b, s.nb} && responder[r].store == Some({s.a, s.na})
		relation Signs: forall r int :: responder[r].obuf is Some ==> responder[r].store is Some &&
			alpha(responder[r].obuf.value) == m2(responder[r].store.value.a, replies[r].b, responder[r].store.value.na, replies[r].nb) &&
			{responder[r].store.value.a, replies[r].b, responder[r].store.value.na, replies[r].nb} in protocol.authentic
		relation Seen: forall s Msg, a, b, na, nb string :: s in attacker.seen && igloo.reveals(s, m2(a, b, na, nb)) ==>
			{a, b, na, nb} in protocol.authentic
		relation Received: forall i int, p Packet, nb string :: p in initiator[i].ibuf && calls[i].b in honest &&
			alpha(p.data) == m2(calls[i].a, calls[i].b, calls[i].na, nb) ==> sessionOf(calls[i], nb) in protocol.authentic

		on responder[r].PutM2(_) = Answer(r, responder[r].store.value.a, responder[r].store.value.na)
		on initiator[i].GetM2(_, _, nb) = Finish(i, nb)
	}

	// Two sessions between alice and bob. Each run is given one packet, of the form that it waits for.
	explore({"alice", "bob"}, secretAtoms(), {1: {"alice", "bob", "na1"}, 2: {"alice", "bob", "na2"}}, {1: {"bob", "nb1"}, 2: {"bob", "nb2"}}, {"bob": "b"}) {
		decode alpha
		limit initiator[i].DatagramRecv(_, size) (from, bs, _, whole) if size == 1500 && whole && from == address["bob"] &&
			initiator[i].ibuf == {} && isAnswer(bs, calls[i].b)
		limit responder[r].DatagramRecv(_, size) (from, bs, _, whole) if size == 1500 && whole && from == "a" &&
			responder[r].ibuf == {} && isChallenge(bs, replies[r].b)
	}
}
*/
