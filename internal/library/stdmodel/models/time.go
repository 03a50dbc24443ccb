package models

const (
	shortest = -1 << 63
	longest  = 1<<63 - 1
)

//model:body (time.Duration).Nanoseconds
func nanoseconds(d int64) int64 { return d }

//model:body (time.Duration).Microseconds
func microseconds(d int64) int64 { return d / 1_000 }

//model:body (time.Duration).Milliseconds
func milliseconds(d int64) int64 { return d / 1_000_000 }

//model:body (time.Duration).Abs
func durationAbs(d int64) int64 {
	if d == shortest {
		return longest
	}
	return max(d, -d)
}

//model:body (time.Duration).Truncate
func durationTruncate(d, unit int64) int64 {
	if unit <= 0 {
		return d
	}
	return d - d%unit
}

//model:body (time.Duration).Round
func durationRound(d, unit int64) int64 {
	if unit <= 0 {
		return d
	}
	near, rest := durationTruncate(d, unit), durationAbs(d%unit)
	switch {
	case rest < unit-rest:
		return near
	case d > 0:
		return min(near, longest-unit) + unit
	}
	return max(near, shortest+unit) - unit
}

//model:ensures (time.Duration).String
//model:nopanic
//model:pure
func durationString(_ int64, s string) bool { return len(s) >= 2 && s[len(s)-1] == 's' }

//model:ensures time.ParseDuration
//model:nopanic
//model:pure
func parseDuration(s string, d int64, err error) bool {
	return err == nil && s != "" || err != nil && d == 0
}

//model:ensures (time.Time).Nanosecond
//model:nopanic
func timeNanosecond(_ any, n int) bool { return 0 <= n && n < 1_000_000_000 }

//model:ensures (time.Time).Second
//model:ensures (time.Time).Minute
//model:nopanic
func timeSixtieth(_ any, n int) bool { return 0 <= n && n < 60 }

//model:ensures (time.Time).Hour
//model:nopanic
func timeHour(_ any, n int) bool { return 0 <= n && n < 24 }

//model:ensures (time.Time).Weekday
//model:nopanic
func timeWeekday(_ any, n int) bool { return 0 <= n && n < 7 }

//model:ensures (time.Time).Compare
//model:nopanic
func timeCompare(_, _ any, order int) bool { return -1 <= order && order <= 1 }
