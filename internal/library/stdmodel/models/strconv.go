package models

// A formatted number and a parsed one meet in these helpers, which is what proves a round trip.

// unsigned reads decimal digits that fit 64 bits.
func unsigned(s string) (n uint64, ok bool) {
	for _, c := range []byte(s) {
		digit := uint64(c - '0')
		if digit > 9 || n > (1<<64-1-digit)/10 {
			return 0, false
		}
		n = n*10 + digit
	}
	return n, s != ""
}

// signed reads an optional sign, and decimal digits that fit 64 bits.
func signed(s string) (int64, bool) {
	if digits, negative := cutPrefix(s, "-"); negative {
		n, ok := unsigned(digits)
		return -int64(n), ok && n <= 1<<63
	}
	n, ok := unsigned(trimPrefix(s, "+"))
	return int64(n), ok && n < 1<<63
}

//model:opaque
func isSigned(s string) bool {
	_, ok := signed(s)
	return ok
}

//model:opaque
func signedValue(s string) int64 {
	n, _ := signed(s)
	return n
}

//model:opaque
func isUnsigned(s string) bool {
	_, ok := unsigned(s)
	return ok
}

//model:opaque
func unsignedValue(s string) uint64 {
	n, _ := unsigned(s)
	return n
}

// decimal is n in base 10, so that Itoa, FormatInt and AppendInt agree.
//
//model:opaque
func decimal(n int64) string {
	sign, rest := "", uint64(n)
	if n < 0 {
		sign, rest = "-", -rest
	}
	digits := string(rune('0' + rest%10))
	for rest /= 10; rest > 0; rest /= 10 {
		digits = string(rune('0'+rest%10)) + digits
	}
	return sign + digits
}

// readsShort spells the helpers out for a number of up to five digits, such as a port.
func readsShort(s string) bool {
	n, digits := 0, 0 < len(s) && len(s) <= 5
	for i := 0; i < 5; i++ {
		if i < len(s) {
			n, digits = n*10+int(s[i])-'0', digits && '0' <= s[i] && s[i] <= '9'
		}
	}
	return !digits || isSigned(s) && signedValue(s) == int64(n) && isUnsigned(s) && unsignedValue(s) == uint64(n)
}

//model:ensures strconv.Itoa
//model:nopanic
func itoa(n int, s string) bool { return formatInt(int64(n), 10, s) }

//model:ensures strconv.FormatInt
//model:pure
func formatInt(n int64, base int, s string) bool {
	if len(s) < 1 || len(s) > 65 || (s[0] == '-') != (n < 0) {
		return false
	}
	if base != 10 {
		return true
	}
	if n >= 0 && (n < 10 != (len(s) < 2) || n < 100 != (len(s) < 3) || n < 1000 != (len(s) < 4) || !readsShort(s)) {
		return false
	}
	return s == decimal(n) && len(s) <= 20 && isSigned(s) && signedValue(s) == n &&
		(n < 0 || isUnsigned(s) && unsignedValue(s) == uint64(n)) &&
		forall(0, len(s), func(i int) bool { return '0' <= s[i] && s[i] <= '9' || i == 0 && s[i] == '-' })
}

//model:ensures strconv.FormatUint
//model:pure
func formatUint(n uint64, base int, s string) bool {
	if n < 1<<63 {
		return formatInt(int64(n), base, s)
	}
	return 1 <= len(s) && len(s) <= 64 && (base != 10 || len(s) <= 20 && isUnsigned(s) && unsignedValue(s) == n)
}

//model:around strconv.AppendInt
func appendInt(dst []byte, n int64, base int) func([]byte) bool {
	old := string(dst)
	return func(b []byte) bool { return hasPrefix(string(b), old) && formatInt(n, base, string(b[len(old):])) }
}

//model:around strconv.AppendUint
func appendUint(dst []byte, n uint64, base int) func([]byte) bool {
	old := string(dst)
	return func(b []byte) bool { return hasPrefix(string(b), old) && formatUint(n, base, string(b[len(old):])) }
}

//model:ensures strconv.Atoi
//model:nopanic
//model:pure
func atoi(s string, n int, err error) bool { return parseInt(s, 10, 0, int64(n), err) }

// fitsSigned says nothing of the unusual sizes, for which known is false.
func fitsSigned(n int64, bits int) (fits, known bool) {
	switch bits {
	case 0:
		return int64(int(n)) == n, true
	case 8:
		return -1<<7 <= n && n < 1<<7, true
	case 16:
		return -1<<15 <= n && n < 1<<15, true
	case 32:
		return -1<<31 <= n && n < 1<<31, true
	}
	return true, bits == 64
}

func fitsUnsigned(n uint64, bits int) (fits, known bool) {
	switch bits {
	case 0:
		return uint64(uint(n)) == n, true
	case 8:
		return n < 1<<8, true
	case 16:
		return n < 1<<16, true
	case 32:
		return n < 1<<32, true
	}
	return true, bits == 64
}

//model:ensures strconv.ParseInt
//model:nopanic
//model:pure
func parseInt(s string, base, bits int, n int64, err error) bool {
	fits, known := fitsSigned(n, bits)
	if !fits || err == nil && s == "" || n < 0 && (s == "" || s[0] != '-') {
		return false
	}
	if base != 10 || !known {
		return true
	}
	fits, _ = fitsSigned(signedValue(s), bits)
	return readsShort(s) && (err == nil) == (isSigned(s) && fits) && (err != nil || n == signedValue(s))
}

//model:ensures strconv.ParseUint
//model:nopanic
//model:pure
func parseUint(s string, base, bits int, n uint64, err error) bool {
	fits, known := fitsUnsigned(n, bits)
	if !fits || err == nil && s == "" {
		return false
	}
	if base != 10 || !known {
		return true
	}
	fits, _ = fitsUnsigned(unsignedValue(s), bits)
	return readsShort(s) && (err == nil) == (isUnsigned(s) && fits) && (err != nil || n == unsignedValue(s))
}

//model:body strconv.FormatBool
func formatBool(b bool) string {
	if b {
		return "true"
	}
	return "false"
}

//model:ensures strconv.ParseBool
//model:nopanic
func parseBool(s string, b bool, err error) bool {
	yes := s == "1" || s == "t" || s == "T" || s == "true" || s == "True" || s == "TRUE"
	no := s == "0" || s == "f" || s == "F" || s == "false" || s == "False" || s == "FALSE"
	return b == yes && (err == nil) == (yes || no)
}

//model:ensures strconv.Quote
//model:nopanic
//model:pure
func quote(s, quoted string) bool {
	return len(quoted)-2 >= len(s) && quoted[0] == '"' && quoted[len(quoted)-1] == '"'
}
