package plan

import (
	"math"
	"slices"
	"sort"

	"passiveimpact/replay"
)

// mostRules keeps a plan's files under 10 MB.
const mostRules = 3 * mostUnits

// run is the steps for which a choice holds, up to the next run.
type run struct {
	from   int
	choice choice
}

// runsOf lists a rule's choices for some lots left. One that holds for less than a share of the time then left
// gives way to the choice after it.
func (p *problem) runsOf(choose rule, lots int, leastShare float64) (list []run) {
	for end := p.steps; end > 0; {
		current := run{end - 1, choose(end-1, lots)}
		for current.from > 0 && choose(current.from-1, lots) == current.choice {
			current.from--
		}
		brief := float64(end-current.from) < leastShare*float64(p.steps-current.from)
		if last := len(list) - 1; last >= 0 && (brief || list[last].choice == current.choice) {
			list[last].from = current.from
		} else {
			list = append(list, current)
		}
		end = current.from
	}
	slices.Reverse(list)
	return list
}

// steadied returns a rule without its brief runs. Where two choices cost nearly the same the programme flips
// between them, which gains nothing, loses the place in the queue, and fills the plan's files.
func (p *problem) steadied(choose rule) rule {
	byLots := make([][]run, p.lots+1)
	for lots := 1; lots <= p.lots; lots++ {
		for share := 0.02; byLots[lots] == nil || len(byLots[lots]) > mostRules/p.units; share *= 1.5 {
			byLots[lots] = p.runsOf(choose, lots, share)
		}
	}
	return func(step, lots int) choice {
		list := byLots[lots]
		return list[sort.Search(len(list), func(n int) bool { return list[n].from > step })-1].choice
	}
}

// rules lists, for each number of units left, the times at which the choice changes.
func (p *problem) rules(choose rule) (rules []Rule) {
	var list []run
	listed := 0
	for units := 1; units <= p.units; units++ {
		if lots := p.lots - (p.units-units)/p.unitsInLot; lots != listed {
			list, listed = p.runsOf(choose, lots, 0), lots
		}
		for _, s := range list {
			rules = append(rules, p.ruleFrom(s.from, units, p.action(s.choice), p.crossUnits))
		}
	}
	return rules
}

func (p *problem) ruleFrom(step, units int, action replay.Action, crossUnits int) Rule {
	r := Rule{UnitsLeft: units, FromSeconds: duration(p.secondsAt(step)).Seconds(), Move: action.Move}
	if action.Move == replay.Rest {
		r.DepthTicks = &action.DepthTicks
	}
	if action.Move == replay.Cross && min(crossUnits, units) > 1 {
		r.CrossUnits = min(crossUnits, units)
	}
	return r
}

// evenRules returns those of replay.Market: wait until a unit is due, and then cross with all that are.
func (p *problem) evenRules() (rules []Rule) {
	unitsPerStep := float64(p.units) * p.stepSeconds / p.Horizon.Seconds()
	for units := 1; units <= p.units; units++ {
		done := p.units - units
		step := int(math.Ceil(float64(done)/unitsPerStep - 1e-9))
		if step > 0 {
			rules = append(rules, p.ruleFrom(0, units, replay.Action{Move: replay.Wait}, 0))
		}
		due := int(float64(float64(step)*unitsPerStep)+1e-9) + 1 - done
		if step < p.steps {
			rules = append(rules, p.ruleFrom(step, units, replay.Action{Move: replay.Cross}, due))
		}
	}
	return rules
}
