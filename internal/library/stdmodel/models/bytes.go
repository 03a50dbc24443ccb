package models

//model:body bytes.Equal
func bytesEqual(a, b []byte) bool { return string(a) == string(b) }

//model:body bytes.Compare
func bytesCompare(a, b []byte) int { return compareStrings(string(a), string(b)) }

//model:body bytes.HasPrefix
func bytesHasPrefix(s, prefix []byte) bool { return hasPrefix(string(s), string(prefix)) }

//model:body bytes.HasSuffix
func bytesHasSuffix(s, suffix []byte) bool { return hasSuffix(string(s), string(suffix)) }

//model:body bytes.CutPrefix
func bytesCutPrefix(s, prefix []byte) ([]byte, bool) {
	if bytesHasPrefix(s, prefix) {
		return s[len(prefix):], true
	}
	return s, false
}

//model:body bytes.CutSuffix
func bytesCutSuffix(s, suffix []byte) ([]byte, bool) {
	if bytesHasSuffix(s, suffix) {
		return s[:len(s)-len(suffix)], true
	}
	return s, false
}

//model:body bytes.TrimPrefix
func bytesTrimPrefix(s, prefix []byte) []byte {
	rest, _ := bytesCutPrefix(s, prefix)
	return rest
}

//model:body bytes.TrimSuffix
func bytesTrimSuffix(s, suffix []byte) []byte {
	rest, _ := bytesCutSuffix(s, suffix)
	return rest
}

//model:body bytes.Clone
func bytesClone(b []byte) []byte { return slicesClone(b) }

//model:ensures bytes.Index
//model:nopanic
func bytesIndex(s, sep []byte, at int) bool { return index(string(s), string(sep), at) }

//model:ensures bytes.IndexByte
//model:nopanic
//model:pure
func bytesIndexByte(s []byte, c byte, at int) bool { return indexByte(string(s), c, at) }

//model:ensures bytes.LastIndex
//model:nopanic
//model:pure
func bytesLastIndex(s, sep []byte, at int) bool { return lastIndex(string(s), string(sep), at) }

//model:ensures bytes.LastIndexByte
//model:nopanic
//model:pure
func bytesLastIndexByte(s []byte, c byte, at int) bool { return lastIndexByte(string(s), c, at) }

//model:ensures bytes.Contains
//model:nopanic
func bytesContains(s, sep []byte, found bool) bool { return contains(string(s), string(sep), found) }

//model:ensures bytes.Count
//model:nopanic
//model:pure
func bytesCount(s, sep []byte, n int) bool { return count(string(s), string(sep), n) }

//model:ensures bytes.Cut
//model:nopanic
func bytesCut(s, sep, before, after []byte, found bool) bool {
	if !bytesContains(s, sep, found) {
		return false
	}
	if !found {
		return same(before, s) && after == nil
	}
	at := position(string(s), string(sep))
	return same(before, s[:at]) && same(after, s[at+len(sep):])
}

//model:ensures bytes.Split
//model:nopanic
func bytesSplit(s, sep []byte, parts [][]byte) bool { return bytesSplitN(s, sep, -1, parts) }

//model:ensures bytes.SplitN
//model:nopanic
func bytesSplitN(s, sep []byte, n int, parts [][]byte) bool {
	switch {
	case n >= 0 && len(parts) > n || len(parts)-1 > len(s):
		return false
	case n == 0 || len(sep) == 0:
		return true
	case n == 1:
		return len(parts) == 1
	}
	return len(parts) > 0 && bytesContains(s, sep, len(parts) > 1)
}

//model:ensures bytes.Fields
//model:nopanic
func bytesFields(s []byte, parts [][]byte) bool {
	return len(parts) <= len(s) &&
		forall(0, len(parts), func(i int) bool { return 0 < len(parts[i]) && len(parts[i]) <= len(s) })
}

//model:ensures bytes.TrimSpace
//model:nopanic
func bytesTrimSpace(s, trimmed []byte) bool { return len(trimmed) <= len(s) }

//model:ensures bytes.Trim
//model:ensures bytes.TrimLeft
//model:ensures bytes.TrimRight
//model:nopanic
func bytesTrim(s []byte, _ string, trimmed []byte) bool { return len(trimmed) <= len(s) }

//model:ensures bytes.Repeat
func bytesRepeat(b []byte, n int, repeated []byte) bool { return n >= 0 && len(repeated) == len(b)*n }

//model:ensures crypto/subtle.ConstantTimeCompare
//model:nopanic
func constantTimeCompare(a, b []byte, result int) bool {
	return (result == 0 || result == 1) && (result == 1) == bytesEqual(a, b)
}

//model:body crypto/hmac.Equal
func hmacEqual(a, b []byte) bool { return bytesEqual(a, b) }

//model:ensures encoding/hex.EncodeToString
//model:nopanic
//model:pure
func hexEncode(b []byte, text string) bool { return len(text) == 2*len(b) }
