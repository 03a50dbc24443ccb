//go:build !unix

package standalone

func changeTime(string) int64 { return 0 }
