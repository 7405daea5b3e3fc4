package nightly

import "passiveimpact/book"

// InGroups splits a job of count days into groups with equal settings, and measures one group after another.
// Each gets a job whose Emit takes positions in members.
func InGroups[S comparable](count int, job book.Job, settingsOf func(n int) S, measure func(settings S, members []int, job book.Job) error) error {
	var order []S
	groups := map[S][]int{}
	for n := range count {
		settings := settingsOf(n)
		if groups[settings] == nil {
			order = append(order, settings)
		}
		groups[settings] = append(groups[settings], n)
	}
	for _, settings := range order {
		members, part := groups[settings], job
		part.Emit = func(n int, day *book.Day, err error) error { return job.Emit(members[n], day, err) }
		if err := measure(settings, members, part); err != nil {
			return err
		}
	}
	return nil
}
