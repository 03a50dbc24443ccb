package main

// From "at most one leader" down to the component that run and runConcurrent implement.
// iglooverify model proves each link for rings of any size.

/*igloo
// The requirement, with no network: a node may be elected only if no other is.
system Election(ids set[int]) {
	var leaders set[int]

	event Elect(i int) if i in ids && (forall j int :: j in leaders ==> j == i) { leaders += {i} }

	property OneLeader: forall i, j int :: i in leaders && j in leaders ==> i == j

	explore({1, 2, 3})
}

// between says that on the way round from seat a, seat b comes before seat c.
func between(a, b, c int) bool = a < c ? a < b && b < c : a < b || b < c

// The nodes have different seats at a round table, and next gives each one's neighbour.
func isRing(ids set[int], seat, next dict[int]int) bool =
	(forall i int :: i in ids ==> next[i] in ids) &&
	(forall i, j int :: i in ids && j in ids && i != j ==> seat[i] != seat[j] && !between(seat[i], seat[j], seat[next[i]]))

// Chang and Roberts' protocol. An id that has reached a node stays there, which stands for loss, repeats and reordering.
system Ring(ids set[int], seat, next dict[int]int) {
	assume isRing(ids, seat, next)

	var reached dict[int]set[int]
	var leaders set[int]

	event Setup(i int) if i in ids { reached[next[i]] += {i} }
	event Forward(i, m int) if i in ids && m in reached[i] && m > i { reached[next[i]] += {m} }
	event Elect(i int) if i in ids && i in reached[i] { leaders += {i} }

	invariant Genuine: forall i, m int :: m in reached[i] ==> m in ids
	invariant Passed: forall i, m, k int :: m in reached[i] && k in ids && between(seat[m], seat[k], seat[i]) ==> k < m
	invariant Greatest: forall i, k int :: i in leaders && k in ids ==> i in ids && k <= i

	refines Election(ids) as election {
		relation election.leaders == leaders
		on Elect(i) = Elect(i)
	}

	explore({1, 2, 3, 4}, {3: 0, 1: 1, 4: 2, 2: 3}, {3: 1, 1: 4, 4: 2, 2: 3})
}

// One Node for each id, over UDP.
system Deployment(ids set[int], seat, next dict[int]int, address dict[int]netip.AddrPort) {
	assume isRing(ids, seat, next)
	assume forall i, j int :: i in ids && j in ids && i != j ==> address[i] != address[j]

	part node[i in ids] = Node(i, address[next[i]])
	part udp = igloo.LossyNetwork[netip.AddrPort, int]()

	on node[i].Send(m, to) with udp.Send(to, m)
	on node[i].Recv() (m) with udp.Receive(address[i], m)

	invariant Received: forall i, m int :: m in node[i].ibuf ==> m in udp.sent[address[i]]
	invariant Accepted: forall i, m int :: m in node[i].obuf ==> m == i || m in node[i].ibuf && m > i

	property OneLeader: forall i, j int :: node[i].leader && node[j].leader ==> i == j

	refines Ring(ids, seat, next) as ring {
		relation forall i, m int :: i in ids ==> (m in ring.reached[i]) == (m in udp.sent[address[i]])
		relation forall i int :: node[i].leader ==> i in ring.leaders
		on node[i].Send(m, _) = m == i ? Setup(i) : Forward(i, m)
		on node[i].Elect() = Elect(i)
	}

	explore({1, 2, 3}, {3: 0, 2: 1, 1: 2}, {3: 2, 2: 1, 1: 3}, {1: "a", 2: "b", 3: "c"})
}
*/
