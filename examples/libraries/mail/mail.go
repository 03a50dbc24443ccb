// Package mail proves a rule of net/smtp, with no change to the standard library.
package mail

import (
	_ "crypto/tls"
	_ "io"
	_ "net/smtp"
	_ "net/textproto"
)

/*igloo
op Frame(conn any) (text any)
op Command(text any, format string)

// Discreet sends any command over TLS or to this machine. Elsewhere it sends only those that hold no credentials.
component Discreet() {
	var safe set[any]

	on igloo.Dial(_, address) (conn, _) {
		if address[:10] in {"localhost:", "127.0.0.1:"} || address[:12] in {"[localhost]:", "[127.0.0.1]:"} || address[:6] == "[::1]:" {
			safe += {conn}
		}
	}
	on Frame(conn) (text) { if conn is *tls.Conn || conn in safe { safe += {text} } }
	on Command(text, format) if text in safe ||
		format in {"EHLO %s", "HELO %s", "STARTTLS", "RCPT TO:<%s>", "DATA", "QUIT"} || format[:14] == "MAIL FROM:<%s>"
}

extern func textproto.NewConn(conn io.ReadWriteCloser) (text *textproto.Conn)
	performs Frame(conn) (text)
extern func (text *textproto.Conn) Cmd(format string, args ...any) (id uint, err error)
	performs Command(text, format)

prove func smtp.SendMail(addr string, a smtp.Auth, from string, to []string, msg []byte) error
	implements Discreet()
	requires a == nil || a is *smtp.plainAuth
	observe dial
*/
