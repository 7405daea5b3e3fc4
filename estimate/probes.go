package estimate

import "passiveimpact/params"

// addProbes pools what our own quotes would have got.
func (f *fitter) addProbes() {
	f.result.Probes = []params.Probe{}
}
