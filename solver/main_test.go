package solver_test

import (
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }
