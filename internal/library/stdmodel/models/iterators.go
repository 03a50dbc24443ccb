package models

// Iterators have bodies, so that the loops over them may perform operations.

//model:body slices.All
func slicesAll[S ~[]E, E any](s S) func(func(int, E) bool) {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s); i++ {
			if !yield(i, s[i]) {
				return
			}
		}
	}
}

//model:body slices.Values
func slicesValues[S ~[]E, E any](s S) func(func(E) bool) {
	return func(yield func(E) bool) {
		for i := 0; i < len(s); i++ {
			if !yield(s[i]) {
				return
			}
		}
	}
}

//model:body slices.Backward
func slicesBackward[S ~[]E, E any](s S) func(func(int, E) bool) {
	return func(yield func(int, E) bool) {
		for left := len(s); left > 0; left-- {
			if !yield(left-1, s[left-1]) {
				return
			}
		}
	}
}

//model:body slices.Chunk
func slicesChunk[S ~[]E, E any](s S, size int) func(func(S) bool) {
	if size < 1 {
		panic("cannot be less than 1")
	}
	return func(yield func(S) bool) {
		for start := 0; start < len(s); {
			end := start + min(size, len(s)-start)
			if !yield(s[start:end:end]) {
				return
			}
			start = end
		}
	}
}

//model:body slices.AppendSeq
func slicesAppendSeq[S ~[]E, E any](s S, seq func(func(E) bool)) S {
	for v := range seq {
		s = append(s, v)
	}
	return s
}

//model:body slices.Collect
func slicesCollect[E any](seq func(func(E) bool)) []E { return slicesAppendSeq([]E(nil), seq) }

//model:body maps.All
func mapsAll[M ~map[K]V, K comparable, V any](m M) func(func(K, V) bool) {
	return func(yield func(K, V) bool) {
		for k, v := range m {
			if !yield(k, v) {
				return
			}
		}
	}
}

//model:body maps.Keys
func mapsKeys[M ~map[K]V, K comparable, V any](m M) func(func(K) bool) {
	return func(yield func(K) bool) {
		for k := range m {
			if !yield(k) {
				return
			}
		}
	}
}

//model:body maps.Values
func mapsValues[M ~map[K]V, K comparable, V any](m M) func(func(V) bool) {
	return func(yield func(V) bool) {
		for _, v := range m {
			if !yield(v) {
				return
			}
		}
	}
}

// next is the length of s up to the first sep, and whether there is one. The bounds spare callers a panic's path.
func next(s, sep string) (int, bool) {
	if at := position(s, sep); 0 <= at && at <= len(s)-len(sep) {
		return at, true
	}
	return len(s), false
}

//model:body strings.Lines
func lines(s string) func(func(string) bool) {
	return func(yield func(string) bool) {
		for s != "" {
			n, found := next(s, "\n")
			if found {
				n++
			}
			line := s[:n]
			if s = s[n:]; !yield(line) {
				return
			}
		}
	}
}

// runeSize is the length of the first character of s.
//
//model:opaque
func runeSize(s string) int {
	for i := range s {
		if i > 0 {
			return i
		}
	}
	return len(s)
}

//model:body strings.SplitSeq
func splitSeq(s, sep string) func(func(string) bool) {
	return func(yield func(string) bool) {
		for s != "" || sep != "" {
			n, more := next(s, sep)
			if sep == "" {
				n = min(max(1, runeSize(s)), len(s))
			}
			if !yield(s[:n]) || !more {
				return
			}
			s = s[n+len(sep):]
		}
	}
}
