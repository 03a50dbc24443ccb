package models

// ordered is cmp.Ordered.
type ordered interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr |
		~float32 | ~float64 | ~string
}

func isNaN[T ordered](x T) bool {
	y := x
	return x != y
}

//model:body cmp.Less
func less[T ordered](x, y T) bool { return x < y || isNaN(x) && !isNaN(y) }

//model:body cmp.Compare
func compare[T ordered](x, y T) int {
	switch {
	case less(x, y):
		return -1
	case less(y, x):
		return 1
	}
	return 0
}

//model:body cmp.Or
func firstSet[T comparable](values ...T) T {
	var zero T
	for _, v := range values {
		if v != zero {
			return v
		}
	}
	return zero
}

//model:ensures math/bits.Len64
//model:ensures math/bits.OnesCount64
//model:nopanic
//model:pure
func setBits64(x uint64, n int) bool { return 0 <= n && n <= 64 && (n == 0) == (x == 0) }

//model:ensures math/bits.Len32
//model:ensures math/bits.OnesCount32
//model:nopanic
//model:pure
func setBits32(x uint32, n int) bool { return n <= 32 && setBits64(uint64(x), n) }

//model:ensures math/bits.Len
//model:ensures math/bits.OnesCount
//model:nopanic
//model:pure
func setBits(x uint, n int) bool { return setBits64(uint64(x), n) }

//model:ensures math/bits.LeadingZeros64
//model:ensures math/bits.TrailingZeros64
//model:nopanic
//model:pure
func zeroBits64(x uint64, n int) bool { return 0 <= n && n <= 64 && (n == 64) == (x == 0) }

//model:ensures math/bits.LeadingZeros32
//model:ensures math/bits.TrailingZeros32
//model:nopanic
//model:pure
func zeroBits32(x uint32, n int) bool { return 0 <= n && n <= 32 && (n == 32) == (x == 0) }

//model:ensures math/rand.Intn
//model:ensures math/rand/v2.IntN
func randomBelow(limit, n int) bool { return 0 <= n && n < limit }

//model:ensures math/rand.Int63n
//model:ensures math/rand/v2.Int64N
func randomBelow64(limit, n int64) bool { return 0 <= n && n < limit }

//model:ensures math/rand/v2.N
func randomN[T ordered](limit, n T) bool {
	var zero T
	return zero <= n && n < limit
}
