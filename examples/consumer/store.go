package main

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"
)

const schema = `
CREATE TABLE IF NOT EXISTS inbox (sequence bigint PRIMARY KEY, payload bytea, rejection text);
CREATE TABLE IF NOT EXISTS demand (sku text PRIMARY KEY, quantity bigint NOT NULL)`

const (
	insertMessage = "INSERT INTO inbox (sequence, payload) VALUES ($1, $2) ON CONFLICT DO NOTHING"
	rejectMessage = "UPDATE inbox SET rejection = $2 WHERE sequence = $1"
	addDemand     = "INSERT INTO demand VALUES ($1, $2) ON CONFLICT (sku) DO UPDATE SET quantity = demand.quantity + $2"
)

// An Outcome is what became of one delivery.
type Outcome string

// The outcomes.
const (
	Booked    Outcome = "booked"
	Duplicate Outcome = "duplicate"
	Rejected  Outcome = "rejected"
	Failed    Outcome = "failed"
)

// A Store keeps every message in an inbox, so that one which is delivered twice is booked once.
type Store struct{ Pool *pgxpool.Pool }

// Book records a message and adds its order to the demand, in one transaction. After an error it may have done so all the same.
func (s *Store) Book(ctx context.Context, sequence uint64, payload []byte) (Outcome, error) {
	tx, err := s.Pool.Begin(ctx)
	if err != nil {
		return Failed, fmt.Errorf("beginning: %w", err)
	}
	defer tx.Rollback(ctx)

	inserted, err := tx.Exec(ctx, insertMessage, sequence, payload)
	if err != nil {
		return Failed, fmt.Errorf("recording the message: %w", err)
	}

	outcome := Booked
	order, invalid := ParseOrder(payload)
	switch {
	case inserted.RowsAffected() == 0:
		outcome = Duplicate
	case invalid != nil:
		outcome = Rejected
		if _, err := tx.Exec(ctx, rejectMessage, sequence, invalid.Error()); err != nil {
			return Failed, fmt.Errorf("rejecting the message: %w", err)
		}
	default:
		//igloo:invariant state.recording[tx] == sequence
		for _, line := range order.Lines {
			if _, err := tx.Exec(ctx, addDemand, line.SKU, line.Quantity); err != nil {
				return Failed, fmt.Errorf("booking %s: %w", line.SKU, err)
			}
		}
	}

	if err := tx.Commit(ctx); err != nil {
		return Failed, fmt.Errorf("committing: %w", err)
	}
	return outcome, nil
}
