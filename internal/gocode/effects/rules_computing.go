package effects

func computingRules() []rule {
	const (
		pure = `math/... hash/... crypto crypto/aes crypto/cipher crypto/des crypto/dsa crypto/ecdh crypto/ecdsa crypto/ed25519
			crypto/elliptic crypto/fips140 crypto/hkdf crypto/hmac crypto/hpke crypto/md5 crypto/mlkem crypto/pbkdf2 crypto/rand
			crypto/rc4 crypto/rsa crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/subtle crypto/internal/... net/netip net/url`
		compressors = "compress/gzip compress/zlib compress/flate"
		hashes      = "crypto/md5 crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/hmac crypto/internal/fips140/... hash/..."
	)
	return []rule{
		on(pure, "**", silent, unkept(every), makesHarmless),
		on("crypto", "RegisterHash", keeps(every)),
		on("math math/cmplx", "**", safe),
		// The compiler replaces this body, which only panics.
		on("crypto/internal/constanttime", "boolToUint8", blank),
		on("crypto/internal/sysrand crypto/internal/fips140/drbg", "Read", blank, sets(0)),
		on("crypto/internal/fips140", "CAST PCT", blank, calls(last, "func")),
		on("crypto/rand", "Read Text", blank, sets(last)),
		on("math/rand math/rand/v2", "Int Int31 Int32 Int63 Int64 Uint Uint32 Uint64 Float* NormFloat64 ExpFloat64", safe),
		on(hashes, "Sum Sum[0-9]* Checksum* Equal", onlyReads(every), safe),
		on("crypto/hmac crypto/internal/fips140/hmac crypto/aes crypto/des crypto/rc4", "New NewCipher", onlyReads(byteSlices)),
		on("crypto/ed25519", "Sign Verify* NewKeyFromSeed PrivateKey.Sign", onlyReads(every)),
		on(hashes, "*.Sum", sets(1), returns(1)),
		on("crypto/ecdsa crypto/rsa", "Sign* Verify* Encrypt* DecryptOAEP DecryptPKCS1v15 PrivateKey.Sign", onlyReads(byteSlices)),
		on("crypto/ecdsa", "Verify VerifyASN1", blank, reaches(0, "Params IsOnCurve Add ScalarMult ScalarBaseMult"), panics),
		on("crypto/ecdsa", "PrivateKey.Sign", reaches(last, "HashFunc")),
		on("hash/crc32 hash/crc64", "Update", onlyReads(every)),
		on("hash/crc32 hash/crc64", "Checksum", notNil(1)),
		on("crypto/hmac", "New", unwritten(every), unshared),
		// Compressors switch between many function values of their own, which are slow to follow.
		on(compressors, "NewReader* Reader.Read Reader.Reset reader.Read reader.Reset decompressor.Read decompressor.Reset", blank, panics),
		on(compressors, "NewReader*", ownTypes, wraps(0), calls(0, "Read ReadByte")),
		on(compressors, "NewWriter*", unwritten(0)),
		on(compressors, "*.Read", sets(0), sets(1), reaches(0, "Read ReadByte")),
		on(compressors, "Writer.Write Writer.Flush Writer.Close Writer.Reset", blank, panics, sets(0)),
		on(compressors, "Writer.Write Writer.Flush Writer.Close", reaches(0, "Write WriteString")),
		on(compressors, "Reader.Reset reader.Reset decompressor.Reset Writer.Reset", sets(0), storesIn(0, 1)),
		on(compressors, "Reader.Reset reader.Reset", calls(1, "Read ReadByte", 0)),
		on("regexp crypto/hkdf crypto/pbkdf2", "**", unshared),
		on("hash/crc32", "NewIEEE", unshared),
		on("crypto/subtle", "ConstantTimeCompare", onlyReads(every), safe),
		on("net/netip", "Parse* AddrFrom* AddrPortFrom *.String *.Is* *.Compare AddrPort.Addr AddrPort.Port", safe),
		on("net/netip", "Addr.WithZone", safe),
	}
}
