package node

import "example.com/m/wire"

//igloo:implements wire.Positive()
func Run(n int) {
	if n > 0 {
		wire.Put(n)
	}
}
