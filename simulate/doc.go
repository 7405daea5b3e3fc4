// Package simulate runs a policy of package solver through random markets.
//
// There is no time step. Each fill has an exponential clock, and comes when the integral of the fill rate
// reaches it; that integral and the impact are followed with error control. Given the fills, the noise in
// the mid adds a Gaussian term to each metric, which is drawn exactly.
//
// Path n of a seed has the same clocks and the same Gaussian draws under every policy and every model, so
// that differences between runs are sharp. Results do not depend on the number of workers, and memory does
// not grow with the number of paths.
package simulate
