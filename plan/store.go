package plan

import (
	"encoding/json"
	"errors"
	"slices"

	"passiveimpact/internal/input/text"
	"passiveimpact/replay"
)

const maxStoredBytes = 1 << 30

// Load reads a plan that the plan command stored, or that json.Marshal made of a Plan.
func Load(path string) (*Plan, error) {
	content, err := text.ReadFile(path, maxStoredBytes)
	if err != nil {
		return nil, err
	}
	var p Plan
	err = json.Unmarshal(content, &p)
	if p.SchemaVersion > SchemaVersion {
		return nil, text.Errorf(path, 0, "its schema_version is %d, and this release knows up to %d: upgrade calibrate",
			p.SchemaVersion, SchemaVersion)
	}
	if err == nil {
		err = p.check()
	}
	if err != nil {
		return nil, text.Errorf(path, 0, "this is not a whole plan (%w): run 'calibrate plan' again", err)
	}
	return &p, nil
}

// check refuses a plan in which Action would not find its way.
func (p *Plan) check() error {
	if p.SchemaVersion < 1 || p.Order.Units < 1 || !(p.Order.HorizonSeconds > 0) {
		return errors.New(`it lacks "schema_version" or "order"`)
	}
	var last Rule
	for _, r := range p.Rules {
		starts := r.UnitsLeft == last.UnitsLeft+1 && r.FromSeconds == 0
		follows := r.UnitsLeft == last.UnitsLeft && r.UnitsLeft > 0 && r.FromSeconds > last.FromSeconds
		if !starts && !follows {
			return errors.New(`its "actions" are not in order of units left and time`)
		}
		if r.Move == replay.Rest && r.DepthTicks == nil {
			return errors.New(`an action to rest has no "depth"`)
		}
		last = r
	}
	if last.UnitsLeft != p.Order.Units {
		return errors.New(`its "actions" do not cover the order's units`)
	}
	if p.Adaptive != nil && slices.ContainsFunc(p.Adaptive.Guide, func(m Moment) bool { return len(m.Steps) != len(Imbalances()) }) {
		return errors.New(`its "guide" lacks some steps`)
	}
	_, err := p.Policy()
	return err
}
