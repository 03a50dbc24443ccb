package packtests

// The libraries of the quiet packs.
import (
	_ "github.com/google/uuid"
)
