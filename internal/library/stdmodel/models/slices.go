package models

//model:ensures slices.Index
//model:compares
func slicesIndex[S ~[]E, E comparable](s S, v E, at int) bool {
	end := len(s)
	if at != -1 {
		if at < 0 || at >= len(s) || s[at] != v {
			return false
		}
		end = at
	}
	return forall(0, end, func(i int) bool { return s[i] != v })
}

//model:ensures slices.Contains
//model:compares
func slicesContains[S ~[]E, E comparable](s S, v E, found bool) bool {
	return found == exists(0, len(s), func(i int) bool { return s[i] == v })
}

//model:ensures slices.Equal
//model:compares
func slicesEqual[S ~[]E, E comparable](a, b S, equal bool) bool {
	return equal == (len(a) == len(b) && forall(0, len(a), func(i int) bool { return a[i] == b[i] }))
}

//model:body slices.IndexFunc
func slicesIndexFunc[S ~[]E, E any](s S, matches func(E) bool) int {
	for i := 0; i < len(s); i++ {
		if matches(s[i]) {
			return i
		}
	}
	return -1
}

//model:body slices.ContainsFunc
func slicesContainsFunc[S ~[]E, E any](s S, matches func(E) bool) bool {
	for i := 0; i < len(s); i++ {
		if matches(s[i]) {
			return true
		}
	}
	return false
}

//model:body slices.EqualFunc
func slicesEqualFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](a S1, b S2, equal func(E1, E2) bool) bool {
	if len(a) != len(b) {
		return false
	}
	for i := 0; i < len(a); i++ {
		if !equal(a[i], b[i]) {
			return false
		}
	}
	return true
}

//model:body slices.Clone
func slicesClone[S ~[]E, E any](s S) S {
	if s == nil {
		return nil
	}
	return append(S{}, s...)
}

//model:body slices.Clip
func slicesClip[S ~[]E, E any](s S) S { return s[:len(s):len(s)] }

//model:body slices.Grow
func slicesGrow[S ~[]E, E any](s S, n int) S {
	if n < 0 {
		panic("cannot be negative")
	}
	if spare := cap(s) - len(s); n > spare {
		return append(s[:cap(s)], make(S, n-spare)...)[:len(s)]
	}
	return s
}

//model:body slices.Concat
func slicesConcat[S ~[]E, E any](parts ...S) S {
	var all S
	for _, part := range parts {
		all = append(all, part...)
	}
	return all
}

//model:body slices.Delete
func slicesDelete[S ~[]E, E any](s S, i, j int) S {
	kept := len(s) - len(s[i:j:len(s)])
	copy(s[i:], s[j:])
	clear(s[kept:])
	return s[:kept]
}

//model:body slices.DeleteFunc
func slicesDeleteFunc[S ~[]E, E any](s S, drop func(E) bool) S {
	kept := 0
	for i := 0; i < len(s); i++ {
		if v := s[i]; !drop(v) {
			if kept < i {
				s[kept] = v
			}
			kept++
		}
	}
	clear(s[kept:])
	return s[:kept]
}

//model:body slices.Insert
func slicesInsert[S ~[]E, E any](s S, i int, values ...E) S {
	// Both are copied first, since values may overlap s.
	tail := append(append(S(nil), values...), s[i:]...)
	return append(s[:i], tail...)
}

//model:around slices.Reverse
//model:nopanic
func slicesReverse[S ~[]E, E any](s S) func() bool {
	old := append(S(nil), s...)
	return func() bool {
		return forall(0, len(s), func(i int) bool { return same(s[i], old[len(s)-1-i]) })
	}
}

//model:around slices.Compact
//model:compares
func slicesCompact[S ~[]E, E comparable](s S) func(S) bool {
	old := append(S(nil), s...)
	return func(compact S) bool {
		return len(compact) <= len(s) && same(compact, s[:len(compact)]) && (len(compact) == 0) == (len(s) == 0) &&
			drawnFrom(compact, old)
	}
}

// drawnFrom reports whether every element of s is one of from.
func drawnFrom[S ~[]E, E any](s, from S) bool {
	return forall(0, len(s), func(i int) bool {
		return exists(0, len(from), func(j int) bool { return same(s[i], from[j]) })
	})
}

//model:ensures slices.Max
func slicesMax[S ~[]E, E ordered](s S, top E) bool {
	return len(s) > 0 && (isNaN(top) ||
		slicesContains(s, top, true) && forall(0, len(s), func(i int) bool { return s[i] <= top }))
}

//model:ensures slices.Min
func slicesMin[S ~[]E, E ordered](s S, bottom E) bool {
	return len(s) > 0 && (isNaN(bottom) ||
		slicesContains(s, bottom, true) && forall(0, len(s), func(i int) bool { return bottom <= s[i] }))
}
