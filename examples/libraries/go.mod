module github.com/iglooverify/iglooverify/examples/libraries

go 1.26.0

require (
	github.com/armon/go-socks5 v0.0.0-20160902184237-e75332964ef5
	github.com/google/renameio/v2 v2.0.2
)

require golang.org/x/net v0.63.0 // indirect
