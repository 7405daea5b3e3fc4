// Package solver finds where to rest a limit order so as to trade an inventory by a deadline, when the
// resting order itself moves the price (Barzykin, Boyce, Neuman and Tuschmann, "Optimal Execution with
// Passive Market Impact", sections 3 and 6).
//
// [FromEstimates] turns a calibration into a [Model], [Solve] turns that into a [Policy], and
// [Policy.Depth] gives the quote in any state. [Load] reads a policy that "calibrate solve" stored.
//
// Everything is in price units, seconds and inventory units. One unit is one fill. Errors name a field
// by its command-line flag: --lambda is Model.Lambda.
package solver
