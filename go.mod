module github.com/iglooverify/iglooverify

go 1.26.0

require golang.org/x/tools v0.53.0 // indirect
