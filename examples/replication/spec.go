package main

// Servers and clients are numbered, and a number outside the set of servers is a client's.
// The environment has a reliable FIFO channel between any two of them, lets servers crash and stop,
// reports only crashes that have happened, and never gives the same fresh entry twice.

/*igloo
type Log = seq[string]

type Msg = Req(entry string) |
	Res(entry string, log Log) |
	SyncReq(entry string, log Log) |
	SyncRes(entry string, log Log)

op Send(to int, m Msg)
op Recv() (from int, m Msg)
op Detect() (crashed int)
op Fresh() (entry string)

ghost op Take(c int, e string, h Log)
ghost op Sync(p int, e string, h Log)
ghost op Respond(c int, e string, h Log)
ghost op Purge(x int)

ghost op Request(p int, e string)
ghost op Repeat(p int, e string, crashed int)
ghost op Finish(p int, e string, h Log)

pred heads(queue seq[Msg], m Msg) = len(queue) > 0 && queue[0] == m
pred lowest(p int, ids set[int]) = p in ids && forall x int :: x in ids ==> p <= x

// The lowest live server is the primary. It answers a client only with a log that every live backup has confirmed.
component Server(self int, servers set[int]) {
	var live = servers
	var hist dict[int]Log // hist[self] is this server's log, and hist[x] the last one agreed with x
	var pend Log          // the log with the entries that are not confirmed yet
	var owner dict[string]int
	var ibuf, obuf dict[int]seq[Msg]

	on Take(c, e, h) if self in live && !(c in servers) && heads(ibuf[c], Req(e)) &&
		h == (e in pend ? pend : pend + {e}) {
		ibuf[c] = ibuf[c][1:]
		live = {x in live :: x >= self}
		for x in live {
			if x > self { obuf[x] += {SyncReq(e, h)} }
		}
		pend = h
		owner[e] = c
	}
	on Sync(p, e, h) if self in live && p in live && heads(ibuf[p], SyncReq(e, h)) {
		ibuf[p] = ibuf[p][1:]
		live = {x in live :: x >= p}
		hist[p] = h
		hist[self] = h
		pend = h
		obuf[p] += {SyncRes(e, h)}
	}
	on Respond(c, e, h) if self in live && e in owner && owner[e] == c &&
		(h == pend || exists x int :: x in live && x != self) &&
		(forall x int :: x in live && x != self ==> heads(ibuf[x], SyncRes(e, h))) {
		for x in live {
			if x != self { ibuf[x] = ibuf[x][1:] }
			hist[x] = h
		}
		obuf[c] += {Res(e, h)}
	}
	on Purge(x) if x in servers && len(ibuf[x]) > 0 { ibuf[x] = ibuf[x][1:] }

	on Detect() (x) { live -= {x} }
	on Send(to, m) if heads(obuf[to], m) { obuf[to] = obuf[to][1:] }
	on Recv() (from, m) {
		if from in live || !(from in servers) { ibuf[from] += {m} }
	}
}

type Pending struct {
	server int
	entry  string
}

// A client asks the lowest live server, and asks again only when the one that it asked has crashed.
component Client(servers set[int]) {
	var live = servers
	var fresh set[string] // entries that have not been sent yet
	var pending set[Pending]
	var answer dict[string]Log
	var ibuf, obuf dict[int]seq[Msg]

	on Fresh() (e) { fresh += {e} }
	on Request(p, e) if lowest(p, live) && e in fresh {
		fresh -= {e}
		pending += {{p, e}}
		obuf[p] += {Req(e)}
	}
	on Repeat(p, e, crashed) if lowest(p, live) && {crashed, e} in pending && !(crashed in live) {
		pending = pending - {{crashed, e}} + {{p, e}}
		obuf[p] += {Req(e)}
	}
	on Finish(p, e, h) if heads(ibuf[p], Res(e, h)) && {p, e} in pending {
		ibuf[p] = ibuf[p][1:]
		pending -= {{p, e}}
		answer[e] = h
	}

	on Detect() (x) { live -= {x} }
	on Send(to, m) if heads(obuf[to], m) { obuf[to] = obuf[to][1:] }
	on Recv() (from, m) {
		if from in live || !(from in servers) { ibuf[from] += {m} }
	}
}
*/
