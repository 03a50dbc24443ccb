package ops

// The environments that systems name as igloo.LossyNetwork and so on.

/*igloo
// Whatever was sent to an address may arrive there any number of times, in any order, or never.
system LossyNetwork[Address, Message]() {
	var sent dict[Address]set[Message]

	joint event Send(to Address, m Message) { sent[to] += {m} }
	joint event Receive(at Address, m Message) if m in sent[at]
}

// Between any two addresses, messages arrive once and in order.
system Channels[Address, Message]() {
	var queue dict[Address]dict[Address]seq[Message]

	joint event Send(from, to Address, m Message) { queue[from][to] += {m} }
	joint event Receive(from, to Address, m Message) if len(queue[from][to]) > 0 && m == queue[from][to][0] {
		queue[from][to] = queue[from][to][1:]
	}
}

// A member may stop for good at any time. The failure detector names only members that have.
system CrashStop[Member](members set[Member]) {
	var running = members

	event Crash(p Member) if p in running { running -= {p} }
	joint event Detect(p Member) if p in members && !(p in running)
}

// Each value is given out once.
system Fresh[Value]() {
	var used set[Value]

	joint event Draw(v Value) if !(v in used) { used += {v} }
}

type Term = Junk |
	Agent(name string) |
	Nonce(value string) |
	PublicKey(owner string) |
	PrivateKey(owner string) |
	Pair(first, second Term) |
	Signed(signer string, body Term) |
	Sealed(recipient string, body Term) |
	Encrypted(key, body Term) |
	Hash(body Term)

// reveals says that part can be read from t with no key.
func reveals(t, part Term) bool = t == part ||
	t is Pair && (reveals(t.first, part) || reveals(t.second, part)) ||
	t is Signed && reveals(t.body, part)

func reads(t Term, seen set[Term]) bool = exists s Term :: s in seen && reveals(s, t)

// derivable says that t can be built from what was seen, and from all atoms but the secrets.
func derivable(t Term, seen, secrets set[Term]) bool = reads(t, seen) || (
	t is Pair ? derivable(t.first, seen, secrets) && derivable(t.second, seen, secrets) :
	t is Encrypted ? derivable(t.key, seen, secrets) && derivable(t.body, seen, secrets) :
	t is Sealed || t is Hash ? derivable(t.body, seen, secrets) :
	t is Signed ? signs(t.signer, seen, secrets) && derivable(t.body, seen, secrets) :
	!(t in secrets))

func signs(agent string, seen, secrets set[Term]) bool = !(PrivateKey(agent) in secrets) || reads(PrivateKey(agent), seen)

// The network is the attacker. It sees all that is sent, and delivers whatever it can derive.
system DolevYao(secrets set[Term]) {
	var seen set[Term]

	joint event Send(t Term) { seen += {t} }
	joint event Receive(t Term) if derivable(t, seen, secrets)
	event Open(t Term) if (t is Sealed || t is Encrypted) && reads(t, seen) &&
		(t is Sealed ? signs(t.recipient, seen, secrets) : derivable(t.key, seen, secrets)) {
		seen += {t.body}
	}
}
*/
