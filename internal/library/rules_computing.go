package library

func computingRules() []Rule {
	const (
		pure = `math/... hash/... crypto crypto/aes crypto/cipher crypto/des crypto/dsa crypto/ecdh crypto/ecdsa crypto/ed25519
			crypto/elliptic crypto/fips140 crypto/hkdf crypto/hmac crypto/hpke crypto/md5 crypto/mlkem crypto/pbkdf2 crypto/rand
			crypto/rc4 crypto/rsa crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/subtle crypto/internal/... net/netip net/url`
		compressors = "compress/gzip compress/zlib compress/flate"
		hashes      = "crypto/md5 crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/hmac crypto/internal/fips140/... hash/..."
	)
	return []Rule{
		on(pure, "**", Silent, Unkept(Every), MakesHarmless),
		on("crypto", "RegisterHash", Keeps(Every)),
		on("math math/cmplx", "**", Safe),
		// The compiler replaces this body, which only panics.
		on("crypto/internal/constanttime", "boolToUint8", Blank),
		on("crypto/internal/sysrand crypto/internal/fips140/drbg", "Read", Blank, Sets(0)),
		on("crypto/internal/fips140", "CAST PCT", Blank, Calls(Last, "func")),
		on("crypto/rand", "Read Text", Blank, Sets(Last)),
		on("math/rand math/rand/v2", "Int Int31 Int32 Int63 Int64 Uint Uint32 Uint64 Float* NormFloat64 ExpFloat64", Safe),
		on(hashes, "Sum Sum[0-9]* Checksum* Equal", OnlyReads(Every), Safe),
		on("crypto/hmac crypto/internal/fips140/hmac crypto/aes crypto/des crypto/rc4", "New NewCipher", OnlyReads(ByteSlices)),
		on("crypto/ed25519", "Sign Verify* NewKeyFromSeed PrivateKey.Sign", OnlyReads(Every)),
		on(hashes, "*.Sum", Sets(1), Returns(1)),
		on("crypto/ecdsa crypto/rsa", "Sign* Verify* Encrypt* DecryptOAEP DecryptPKCS1v15 PrivateKey.Sign", OnlyReads(ByteSlices)),
		on("crypto/ecdsa", "Verify VerifyASN1", Blank, Reaches(0, "Params IsOnCurve Add ScalarMult ScalarBaseMult"), Panics),
		on("crypto/ecdsa", "PrivateKey.Sign", Reaches(Last, "HashFunc")),
		on("hash/crc32 hash/crc64", "Update", OnlyReads(Every)),
		on("hash/crc32 hash/crc64", "Checksum", NotNil(1)),
		on("crypto/hmac", "New", Unwritten(Every), Unshared),
		// Compressors switch between many function values of their own, which are slow to follow.
		on(compressors, "NewReader* Reader.Read Reader.Reset reader.Read reader.Reset decompressor.Read decompressor.Reset", Blank, Panics),
		on(compressors, "NewReader*", OwnTypes, Wraps(0), Calls(0, "Read ReadByte")),
		on(compressors, "NewWriter*", Unwritten(0)),
		on(compressors, "*.Read", Sets(0), Sets(1), Reaches(0, "Read ReadByte")),
		on(compressors, "Writer.Write Writer.Flush Writer.Close Writer.Reset", Blank, Panics, Sets(0)),
		on(compressors, "Writer.Write Writer.Flush Writer.Close", Reaches(0, "Write WriteString")),
		on(compressors, "Reader.Reset reader.Reset decompressor.Reset Writer.Reset", Sets(0), StoresIn(0, 1)),
		on(compressors, "Reader.Reset reader.Reset", Calls(1, "Read ReadByte", 0)),
		on("regexp crypto/hkdf crypto/pbkdf2", "**", Unshared),
		on("hash/crc32", "NewIEEE", Unshared),
		on("crypto/subtle", "ConstantTimeCompare", OnlyReads(Every), Safe),
		on("net/netip", "Parse* AddrFrom* AddrPortFrom *.String *.Is* *.Compare AddrPort.Addr AddrPort.Port", Safe),
		on("net/netip", "Addr.WithZone", Safe),
	}
}
