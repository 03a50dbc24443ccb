// Package sender may put 0, which its component forbids.
package sender

/*igloo
op Put(v int)

component Positive() {
	on Put(v) if v > 0
}
*/

//igloo:performs Put(v)
func put(v int) { println(v) }

//igloo:implements Positive()
func Run(n int) {
	if n >= 0 {
		put(n)
	}
}
