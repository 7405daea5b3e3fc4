// Package handoff takes an order from a calibration to the paper's quotes and their simulation, with the findings
// that the result needs. It is "calibrate solve" and "calibrate simulate" as a library.
//
// [Find] picks an instrument, [Order.Problem] converts its estimates, and a [Problem] gives quotes, a simulation or a
// forecast. A [Folder] stores them and draws the page. Messages name a field by its flag: --size is Order.Size.
package handoff
