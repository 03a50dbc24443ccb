// Package machine spells a system out as one flat event system: variables, guarded events and claims. That is all that
// packages induction and explore see, so neither knows of parts, components or refinement.
//
// [Flatten] works in three steps:
//
//  1. A part that is a system, an environment, has its variables copied in under a prefix (flatten.go).
//  2. Each operation of a component becomes one event, which joins the component's guard and updates to those of the
//     environment (compose.go). requirements.go refuses a composition that separate programs could not implement.
//  3. A refinement becomes a product with the abstract system. Each step also takes its abstract event and requires that
//     event's guard, and the relation between the two states is one more invariant.
//
// Every bound name is unique, so expressions can be moved freely (rename.go).
package machine
