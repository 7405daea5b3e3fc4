// Package plan turns an instrument's estimates into ways to work an order, with costs that hold on replay.
//
// With a mid that has no drift, a fill is worth its markout, or what it keeps: its price less the mid some time later.
// The adaptive plan looks at the book, and is learnt from the days' tapes. The fixed plan rests on the probes. For each
// step and number of units left it takes the best of resting at a probed depth, joining the touch, waiting and
// crossing the spread:
//
//	cost(t, q) = min over actions of  p * (price of the action + cost(t+1, q-1)) + (1-p) * cost(t+1, q) + risk(t, q)
//
// where p is the action's chance of a fill within the step. What is left at the horizon is one market order.
//
// Such a programme's own value is too hopeful, so each plan is forecast by working it on the tapes. Estimates that have
// none are forecast by following the fixed plan through calm and busy spells, since real fills come in bursts.
//
// A product inside float64(...) is so written to forbid a fused multiply-add, which would round differently on other
// processors.
package plan
