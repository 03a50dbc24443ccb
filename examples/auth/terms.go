package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/binary"
	"strings"
)

// This file holds all that the proof trusts. Its axioms and contracts say what alpha is, for each kind of term.
// The first byte gives the kind, so that no bytes stand for two terms.
const (
	agentTag      = "A"
	nonceTag      = "N"
	pairTag       = "P"
	signedTag     = "S"
	publicKeyTag  = "V"
	privateKeyTag = "K"
)

const nonceSize = 16

//igloo:performs Fresh() (result)
func fresh() string {
	var value [nonceSize]byte
	rand.Read(value[:])
	return string(value[:])
}

/*igloo
axiom agents(bs string) = bs[:1] == agentTag ==> alpha(bs) == igloo.Agent(bs[1:])
axiom nonces(bs string) = bs[:1] == nonceTag ==> alpha(bs) == igloo.Nonce(bs[1:])
*/

func agent(name string) string { return agentTag + name }

func asAgent(bs string) (name string, ok bool) { return strings.CutPrefix(bs, agentTag) }

func nonce(value string) string { return nonceTag + value }

func asNonce(bs string) (value string, ok bool) { return strings.CutPrefix(bs, nonceTag) }

//igloo:trusted
//igloo:ensures alpha(result) == igloo.Pair(alpha(first), alpha(second))
func pair(first, second string) string {
	return string(binary.AppendUvarint([]byte(pairTag), uint64(len(first)))) + first + second
}

//igloo:trusted
//igloo:ensures ok ==> alpha(bs) == igloo.Pair(alpha(first), alpha(second))
func asPair(bs string) (first, second string, ok bool) {
	rest, ok := strings.CutPrefix(bs, pairTag)
	size, n := binary.Uvarint([]byte(rest))
	if !ok || n <= 0 || size > uint64(len(rest)-n) {
		return "", "", false
	}
	return rest[n:][:size], rest[n:][size:], true
}

// sign gives the signer's public key, the signature and the body. With the key in them, the bytes have one signer.
//
//igloo:trusted
//igloo:ensures alpha(key) is PrivateKey ==> alpha(result) == igloo.Signed(alpha(key).owner, alpha(body))
func sign(key, body string) string {
	private := ed25519.NewKeyFromSeed([]byte(key[len(privateKeyTag):]))
	return signedTag + string(private.Public().(ed25519.PublicKey)) + string(ed25519.Sign(private, []byte(body))) + body
}

//igloo:trusted
//igloo:ensures ok && alpha(key) is PublicKey ==> alpha(bs) == igloo.Signed(alpha(key).owner, alpha(body))
func verify(key, bs string) (body string, ok bool) {
	public := key[len(publicKeyTag):]
	rest, ok := strings.CutPrefix(bs, signedTag+public)
	if !ok || len(rest) < ed25519.SignatureSize {
		return "", false
	}
	signature, body := rest[:ed25519.SignatureSize], rest[ed25519.SignatureSize:]
	return body, ed25519.Verify([]byte(public), []byte(body), []byte(signature))
}
