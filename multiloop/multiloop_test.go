package multiloop_test

import (
	"testing"

	"alphapi/block"
	"alphapi/internal/dev/testkit"
	"alphapi/multiloop"
)

var (
	column  = multiloop.Signals{Outputs: []string{"top", "bottom"}, Controls: []string{"reflux", "steam"}}
	reactor = multiloop.Signals{Outputs: []string{"batch", "jacket"}, Controls: []string{"valve"}, Cascade: true}
)

func TestALayoutThatMakesNoSenseSaysWhy(t *testing.T) {
	type loops = map[string]multiloop.Loop
	gains := &block.Gains{Kp: 1, B: 1}
	for want, c := range map[string]struct {
		multiloop.Signals
		multiloop.Layout
	}{
		"steam cannot hold both bottom and top": {column, multiloop.Layout{Pairs: map[string]string{"top": "steam", "bottom": "steam"}}},
		"bottom has no control":                 {column, multiloop.Layout{Pairs: map[string]string{"top": "steam"}}},
		`"steam" is not an output`:              {column, multiloop.Layout{Pairs: map[string]string{"steam": "top"}}},
		"needs loop.pairs":                      {column, multiloop.Layout{Loops: loops{"top": {Current: gains}}}},
		"the loops are batch and jacket":        {reactor, multiloop.Layout{Loops: loops{"valve": {}}}},
		"keep needs the present tuning":         {reactor, multiloop.Layout{Loops: loops{"jacket": {Keep: true}}}},
		`must be "p", "pi" or "pid"`:            {reactor, multiloop.Layout{Loops: loops{"jacket": {Structure: "pd"}}}},
		"nothing to tune":                       {reactor, multiloop.Layout{Loops: loops{"batch": {Current: gains, Keep: true}, "jacket": {Current: gains, Keep: true}}}},
	} {
		testkit.WantError(t, c.Validate(c.Signals), want)
	}
}

func TestEachLoopGetsItsBlockControlAndPeriod(t *testing.T) {
	layout := multiloop.Layout{Loops: map[string]multiloop.Loop{"batch": {Block: &block.Block{Kind: "isa", Period: 5}}}}
	shared := &block.Block{Kind: "series", Period: 0.5}
	period := layout.Period(reactor, shared, 0, 2)
	all := testkit.Must(layout.Setups(reactor, shared, nil, period))
	if outer, inner := all[0], all[1]; period != 0.5 || outer.Kind.Name != "isa" || outer.Period != 5 || outer.Control != "jacket" ||
		inner.Kind.Name != "series" || inner.Period != 0.5 || inner.Control != "valve" {
		t.Errorf("got a period of %g, with %+v and %+v", period, outer.Loop, inner.Loop)
	}
}
