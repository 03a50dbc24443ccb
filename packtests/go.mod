module github.com/iglooverify/iglooverify/packtests

go 1.26.0

replace github.com/iglooverify/iglooverify => ../

require (
	github.com/google/uuid v1.6.0
	github.com/iglooverify/iglooverify v0.0.0-00010101000000-000000000000
	golang.org/x/tools v0.53.0
)

require (
	github.com/rogpeppe/go-internal v1.16.0 // indirect
	golang.org/x/mod v0.43.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/term v0.49.0 // indirect
	golang.org/x/text v0.45.0 // indirect
)
