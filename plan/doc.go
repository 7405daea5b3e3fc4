// Package plan turns an instrument's probes into a way to work an order, with a cost that holds on replay.
//
// With a mid that has no drift, a fill is worth what it keeps: its price less the mid some time later. For each
// step and number of units left, a plan takes the best of resting at a probed depth, joining the touch, waiting and
// crossing the spread:
//
//	cost(t, q) = min over actions of  p * (price of the action + cost(t+1, q-1)) + (1-p) * cost(t+1, q) + risk(t, q)
//
// where p is the action's chance of a fill within the step. What is left at the horizon is one market order.
// The forecast then follows that plan through calm and busy spells, since real fills come in bursts.
package plan
