package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// An Order is the payload of a message.
type Order struct {
	Lines []Line `json:"lines"`
}

// A Line asks for some of one article.
type Line struct {
	SKU      string `json:"sku"`
	Quantity int32  `json:"quantity"`
}

var validSKU = regexp.MustCompile(`^[a-z0-9-]{1,40}$`)

// ParseOrder reads an order. It sorts the lines, so that all transactions lock their rows in one order.
func ParseOrder(payload []byte) (Order, error) {
	var order Order
	if err := json.Unmarshal(payload, &order); err != nil {
		return Order{}, err
	}
	if len(order.Lines) == 0 {
		return Order{}, errors.New("the order has no lines")
	}
	for _, line := range order.Lines {
		if !validSKU.MatchString(line.SKU) || line.Quantity < 1 {
			return Order{}, fmt.Errorf("cannot order %d of %q", line.Quantity, line.SKU)
		}
	}
	slices.SortFunc(order.Lines, func(a, b Line) int { return strings.Compare(a.SKU, b.SKU) })
	return order, nil
}
