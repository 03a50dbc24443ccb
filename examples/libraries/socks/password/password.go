// Package password proves the authenticator that package socks takes for an operation, and so trusts.
package password

import _ "github.com/armon/go-socks5"

/*igloo
op Verify() (ok bool)

// Login knows whether the store has accepted the last name and password.
component Login() {
	var verified bool

	on Verify() (ok) { verified = ok }
}

extern func (s socks5.CredentialStore) Valid(user, password string) (ok bool)
	performs Verify() (ok)

prove func (a socks5.UserPassAuthenticator) Authenticate(r io.Reader, w io.Writer) (user *AuthContext, err error)
	implements Login()
	observe dial, process
	ensures err == nil ==> state.verified
*/
