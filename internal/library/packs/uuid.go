package packs

import "github.com/iglooverify/iglooverify/internal/library"

const uuidPath = "github.com/google/uuid"

var uuid = Pack{
	Name:    "uuid",
	Tested:  []Release{{uuidPath, "v1.6.0"}},
	Quiet:   whole(uuidPath),
	Outputs: members(uuidPath, "SetRand"),
	Rules: []library.Rule{
		// These may read from the source that SetRand was given.
		on(uuidPath, "New NewString NewRandom NewUUID NewV6 NewV7* NewDCE* GetTime *ClockSequence NodeID SetNodeInterface", library.Quiet),
	},
}
