package main

// From "no answer that a client gets is ever lost" down to the servers and clients, over reliable channels and with crashes.
// iglooverify model proves each link for any number of servers, clients and entries.

/*igloo
func prefix(a, b Log) bool = len(a) <= len(b) && forall k int :: 0 <= k && k < len(a) ==> a[k] == b[k]

// The requirement: every log that a client was given is a prefix of the log of every running server.
system Durability(servers set[int]) {
	var running = servers
	var log dict[int]Log
	var responses set[Log]

	event Crash(s int) if s in running { running -= {s} }
	event Store(s int, h Log) if forall r Log :: r in responses ==> prefix(r, h) { log[s] = h }
	event Respond(p int, h Log) if (forall r Log :: r in responses ==> prefix(r, h)) &&
		(forall s int :: s in running && s != p ==> prefix(h, log[s])) {
		log[p] = h
		responses += {h}
	}

	opaque prefix
	lemma Reflexive(a Log) = prefix(a, a)

	property Kept: forall r Log, s int :: r in responses && s in running ==> prefix(r, log[s])
}

func follows(primary dict[int]int, b, p int) bool = b in primary && primary[b] == p

// The protocol, with no messages. A backup may adopt whatever a primary has proposed, but never goes back:
// not to an earlier primary, nor to a shorter log of the same one.
system PrimaryBackup(servers set[int]) {
	var running = servers
	var log, pend dict[int]Log
	var primary dict[int]int // the last one that each server has heard from, or itself
	var proposed dict[int]set[Log]
	var responses set[Log]

	event Crash(s int) if s in running { running -= {s} }
	event Propose(p int, h Log) if lowest(p, running) && prefix(pend[p], h) {
		primary[p] = p
		pend[p] = h
		proposed[p] += {h}
	}
	event Adopt(b, p int, h Log) if b in running && p < b && h in proposed[p] &&
		(b in primary ==> primary[b] < p || primary[b] == p && len(log[b]) <= len(h)) {
		primary[b] = p
		log[b], pend[b] = h, h
	}
	event Respond(p int, h Log) if p in running && h in proposed[p] && len(log[p]) <= len(h) &&
		(forall b int :: b in running && b != p ==> follows(primary, b, p) && len(h) <= len(log[b])) {
		log[p] = h
		responses += {h}
	}

	opaque prefix
	lemma Transitive(a, b, c Log) = prefix(a, b) && prefix(b, c) ==> prefix(a, c)
	lemma Shorter(a, b Log) = prefix(a, b) ==> len(a) <= len(b)
	lemma Linear(a, b, c Log) = prefix(a, c) && prefix(b, c) && len(a) <= len(b) ==> prefix(a, b)

	invariant Pending: forall s int :: s in servers ==> prefix(log[s], pend[s])
	invariant Running: forall s int :: s in running ==> s in servers
	invariant Proposed: forall p int, h Log :: h in proposed[p] ==> follows(primary, p, p) && prefix(h, pend[p])
	invariant Leads: forall p int :: follows(primary, p, p) ==> pend[p] in proposed[p]
	invariant Lowest: forall p, s int :: follows(primary, p, p) && s in running ==> p <= s
	invariant Follows: forall b int :: b in primary && primary[b] != b ==> primary[b] < b && log[b] in proposed[primary[b]]
	invariant Later: forall r, h Log, b, p int :: r in responses && b in running && h in proposed[p] && (b in primary ==> primary[b] < p) ==>
		prefix(r, h)

	refines Durability(servers) as durable {
		relation durable.running == running && durable.responses == responses
		relation forall s int :: s in servers ==> durable.log[s] == log[s]
		on Crash(s) = Crash(s)
		on Adopt(b, _, h) = Store(b, h)
		on Respond(p, h) = Respond(p, h)
	}

	explore({1, 2, 3}) {
		limit Propose(p, h) if exists e string :: e in {"a", "b"} && h == (e in pend[p] ? pend[p] : pend[p] + {e})
	}
}

// The messages from one server to another wait in three queues, the oldest in the first.
func ordered(queue seq[Msg]) bool = forall i, j int :: 0 <= i && i < j && j < len(queue) ==> len(queue[i].log) <= len(queue[j].log)
func precedes(first, second seq[Msg]) bool = forall i, j int :: 0 <= i && i < len(first) && 0 <= j && j < len(second) ==>
	len(first[i].log) <= len(second[j].log)
func inOrder(a, b, c seq[Msg]) bool = ordered(a) && ordered(b) && ordered(c) && precedes(a, b) && precedes(a, c) && precedes(b, c)

// A message's log holds its entry, and a response's log is one that a server has responded with.
func genuine(m Msg, responses set[Log]) bool = (m is Req || m.entry in m.log) && (m is Res ==> m.log in responses)

system Deployment(servers, clients set[int]) {
	assume forall c int :: c in clients ==> !(c in servers)

	history var responses set[Log]
	history var answered dict[int]set[string]

	part server[s in servers] = Server(s, servers) while s in crashes.running
	part client[c in clients] = Client(servers)
	part tcp = igloo.Channels[int, Msg]()
	part crashes = igloo.CrashStop[int](servers)
	part entries = igloo.Fresh[string]()

	on server[s].Send(to, m) with tcp.Send(s, to, m)
	on server[s].Recv() (from, m) with tcp.Receive(from, s, m)
	on server[s].Detect() (x) with crashes.Detect(x)
	on server[s].Respond(_, e, h) { responses += {h}; answered[s] += {e} }
	on client[c].Send(to, m) with tcp.Send(c, to, m)
	on client[c].Recv() (from, m) with tcp.Receive(from, c, m)
	on client[c].Detect() (x) with crashes.Detect(x)
	on client[c].Fresh() (e) with entries.Draw(e)

	// A client's answer for an entry holds that entry, and no running server loses it: it starts both the server's
	// confirmed log and pend, which is the log that the code keeps.
	property Logged: forall c int, e string :: e in client[c].answer ==> e in client[c].answer[e]
	property Durable: forall c, s int, e string :: e in client[c].answer && s in crashes.running ==>
		prefix(client[c].answer[e], server[s].hist[s]) && prefix(client[c].answer[e], server[s].pend)

	// A log is safe from the moment that a server responds with it, whether or not the response arrives.
	property Kept: forall h Log, s int :: h in responses && s in crashes.running ==> prefix(h, server[s].hist[s])

	lemma Extended(a Log, e string) = prefix(a, a + {e})

	// Nobody gives up on a server that is running. So a request reaches only the lowest one.
	invariant ServersTrust: forall s, x int :: s in servers && x in crashes.running ==> x in server[s].live
	invariant ClientsTrust: forall c, x int :: c in clients && x in crashes.running ==> x in client[c].live
	invariant Live: forall s, x int :: x in server[s].live ==> x in servers
	invariant Asked: forall c, p, x int :: !(c in servers) && x in crashes.running &&
		(len(client[c].obuf[p]) > 0 || len(tcp.queue[c][p]) > 0 || len(server[p].ibuf[c]) > 0) ==> p <= x
	invariant InOrder: forall x, y int :: x in servers && y in crashes.running ==> inOrder(server[y].ibuf[x], tcp.queue[x][y], server[x].obuf[y])

	// A response is followed from the server's step, along the channel, to the client's answer.
	invariant OnlyRequests: forall c, p int, m Msg :: m in client[c].obuf[p] ==> m is Req
	invariant Owned: forall s int, e string :: e in server[s].owner ==> e in server[s].pend
	invariant Sending: forall x, y int, m Msg :: m in server[x].obuf[y] ==> genuine(m, responses)
	invariant InTransit: forall x, y int, m Msg :: m in tcp.queue[x][y] ==> genuine(m, responses)
	invariant AtServer: forall x, y int, m Msg :: m in server[y].ibuf[x] ==> genuine(m, responses)
	invariant AtClient: forall x, y int, m Msg :: m in client[y].ibuf[x] ==> genuine(m, responses)
	invariant Answers: forall c int, e string :: e in client[c].answer ==> client[c].answer[e] in responses

	refines PrimaryBackup(servers) as a {
		relation Same: a.running == crashes.running && a.responses == responses
		relation Logs: forall s int :: s in servers ==> a.log[s] == server[s].hist[s] && a.pend[s] == server[s].pend
		relation Dropped: forall s, x int :: s in a.primary && x in server[s].live ==> a.primary[s] <= x
		relation Owner: forall s int, e string :: e in server[s].owner ==> follows(a.primary, s, s) && !(server[s].owner[e] in servers)
		relation Kinds: forall x, y int, m Msg :: x in servers && y in servers && m in server[y].ibuf[x] + tcp.queue[x][y] + server[x].obuf[y] ==>
			m is SyncReq && x < y && m.log in a.proposed[x] || m is SyncRes && y < x && m.log in a.proposed[y]
		relation Requests: forall p, b int, m Msg :: p in servers && b in servers && p < b && m in server[b].ibuf[p] + tcp.queue[p][b] + server[p].obuf[b] ==>
			(follows(a.primary, b, p) ==> len(a.log[b]) <= len(m.log)) && (b in server[p].live ==> len(a.log[p]) <= len(m.log))
		relation Replies: forall p, b int, m Msg :: p in a.running && b in servers && p < b && m in server[p].ibuf[b] + tcp.queue[b][p] + server[b].obuf[p] ==>
			follows(a.primary, b, p) && len(m.log) <= len(a.log[b]) && (b in server[p].live ==> len(a.log[p]) <= len(m.log))

		on crashes.Crash(s) = Crash(s)
		on server[s].Take(_, _, h) = Propose(s, h)
		on server[s].Sync(p, _, h) = Adopt(s, p, h)
		on server[s].Respond(_, _, h) = Respond(s, h)
	}

	// Two servers and two entries, in every order. A lone server could answer one request for ever, so it answers once.
	explore({1, 2}, {9}) {
		limit client[c].Fresh() (e) if e == nextEntry(entries.used)
		limit server[s].Respond(_, e, h) if !(e in answered[s]) && (h == server[s].pend || confirms(server[s].ibuf, e, h))
	}

	// Three servers and two entries, with any two crashes at any time. Messages move at once, and wait to be handled.
	explore({1, 2, 3}, {9}) {
		limit client[c].Fresh() (e) if e == nextEntry(entries.used)
		limit server[s].Respond(_, e, h) if !(e in answered[s]) && (h == server[s].pend || confirms(server[s].ibuf, e, h))
		limit server[s].Purge(x) if !(x in server[s].live)
		limit client[c].Detect() (x) if lowest(x, client[c].live)
		limit crashes.Crash(_) if len(crashes.running) > 1
		eager server[s].Send(_, _)
		eager server[s].Recv() (_, _)
		eager server[s].Purge(_)
		eager client[c].Send(_, _)
		eager client[c].Recv() (_, _)
		eager client[c].Fresh() (_)
		eager client[c].Repeat(_, _, _)
		eager client[c].Finish(_, _, _)
	}
}

func nextEntry(used set[string]) string = used == {} ? "a" : "b"
pred confirms(ibuf dict[int]seq[Msg], e string, h Log) = exists x int :: heads(ibuf[x], SyncRes(e, h))
*/
