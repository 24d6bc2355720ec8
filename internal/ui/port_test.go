package ui_test

import (
	"net/url"
	"strings"
	"testing"

	"alphapi/internal/cli"
	"alphapi/internal/dev/testkit"
)

func TestAPortThatIsTakenIsExplained(t *testing.T) {
	port := testkit.Must(url.Parse(serve(t).Address())).Port()
	var out, messages strings.Builder
	status := cli.Run(t.Context(), "test", []string{"ui", "--no-browser", "--port", port}, nil, &out, &messages)
	if testkit.WantText(t, messages.String(), "cannot be served", "127.0.0.1:"+port); status == 0 {
		t.Error("it succeeds")
	}
}
