package main

import "syscall"

// useHugePages is only advice, which a kernel may refuse.
func useHugePages(block []byte) { _ = syscall.Madvise(block, syscall.MADV_HUGEPAGE) }
