package route_test

import (
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/route"
)

func TestStretchesForAnotherLogAreAnError(t *testing.T) {
	p := testkit.Must(problem.Parse("p", []byte("outputs = ['y']\ncontrols = ['u']\nlog.stretches = { 'a.csv' = [[0, 1]] }")))
	_, err := route.Read(t.Context(), p, route.Log{Name: "runs/b.csv", Source: strings.NewReader("t,y,u\n0,1,1\n1,2,2\n")})
	if err == nil || !strings.Contains(err.Error(), `names "a.csv", but no log has that name`) || p.Version() != 6 {
		t.Error(p.Version(), err)
	}
}
