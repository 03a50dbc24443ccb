// Package socks proves a rule of github.com/armon/go-socks5, with no change to that library.
package socks

import _ "github.com/armon/go-socks5"

/*igloo
op Authenticate() (ok bool)
op Allow() (ok bool)

// Proxy connects once at most, and only for a client that has authenticated and whose request the rules then allowed.
component Proxy() {
	var authenticated, allowed bool

	on Authenticate() (ok) { authenticated, allowed = ok, false }
	on Allow() (ok) { allowed = authenticated && ok }
	on igloo.Dial(_, _) (_, _) if allowed { allowed = false }
}

extern func (a socks5.Authenticator) Authenticate(r io.Reader, w io.Writer) (user *AuthContext, err error)
	performs Authenticate() (err == nil)
extern func (r socks5.RuleSet) Allow(ctx context.Context, req *Request) (next context.Context, ok bool)
	performs Allow() (ok)
extern field socks5.Config.Dial(ctx context.Context, network, addr string) (conn net.Conn, err error)
	performs igloo.Dial(network, addr) (conn, err == nil)

prove func (s *socks5.Server) ServeConn(conn net.Conn) error
	implements Proxy()
	observe dial, process
*/
