package ui_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"alphapi/internal/dev/testkit"
)

// firefox is one that is driven through Marionette, whose messages are JSON after their length and a colon.
type firefox struct {
	*testing.T
	link *bufio.ReadWriter
}

// preferences take any free port, and keep the browser from looking up any name.
const preferences = `user_pref("marionette.port", 0);
user_pref("network.dns.disabled", true);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
`

func startFirefox(t *testing.T) firefox {
	program, err := exec.LookPath("firefox-esr")
	if err != nil {
		t.Skip("firefox-esr is not installed")
	}
	profile := filepath.Dir(write(t, "user.js", preferences))
	ctx, stop := context.WithTimeout(context.Background(), patience)
	browser := exec.CommandContext(ctx, program, "--headless", "--marionette", "--no-remote", "--profile", profile)
	browser.Env = append(os.Environ(), "HOME="+profile)
	testkit.Must(0, browser.Start())
	t.Cleanup(func() { stop(); browser.Wait() }) //nolint:errcheck // it may have been killed
	var port []byte
	for ; len(port) == 0; time.Sleep(50 * time.Millisecond) {
		testkit.Must(0, ctx.Err())
		port, _ = os.ReadFile(filepath.Join(profile, "MarionetteActivePort"))
	}
	link := testkit.Must(net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port))))
	f := firefox{t, bufio.NewReadWriter(bufio.NewReader(link), bufio.NewWriter(link))}
	f.receive()
	f.call("WebDriver:NewSession", map[string]any{})
	t.Cleanup(func() {
		f.call("Marionette:Quit", map[string]any{})
		io.Copy(io.Discard, link) //nolint:errcheck // it ends once Firefox has
		link.Close()
		browser.Wait() //nolint:errcheck // the profile is free in any case
	})
	return f
}

func (f firefox) receive() []byte {
	var length int
	testkit.Must(fmt.Fscanf(f.link, "%d:", &length))
	message := make([]byte, length)
	testkit.Must(io.ReadFull(f.link, message))
	return message
}

// call returns the value of a command.
func (f firefox) call(command string, parameters map[string]any) any {
	f.Helper()
	message := testkit.Must(json.Marshal([]any{0, 1, command, parameters}))
	fmt.Fprintf(f.link, "%d:%s", len(message), message)
	testkit.Must(0, f.link.Flush())
	var answer [4]any
	if testkit.Must(0, json.Unmarshal(f.receive(), &answer)); answer[2] != nil {
		f.Fatal(command, ": ", answer[2])
	}
	result, _ := answer[3].(map[string]any)
	return result["value"]
}

func (f firefox) value(script string) string {
	return fmt.Sprint(f.call("WebDriver:ExecuteScript", map[string]any{"script": "return " + script, "args": []any{}}))
}

// send types into an element, and returns the settings once there are new ones or the page has failed.
func (f firefox) send(selector, keys string) string {
	const settings = `document.querySelector("#settings").innerText`
	before := f.value(settings)
	for _, id := range f.call("WebDriver:FindElement", map[string]any{"using": "css selector", "value": selector}).(map[string]any) {
		f.call("WebDriver:ElementSendKeys", map[string]any{"id": id, "text": keys})
	}
	for f.value("document.body.ariaBusy") != "false" || f.value(settings) == before &&
		f.value(`document.querySelector("#log-error").innerText`) == "" {
		time.Sleep(20 * time.Millisecond)
	}
	return f.value(settings)
}

func TestTheMainPathRunsInFirefox(t *testing.T) {
	f, log := startFirefox(t), write(t, "bump.csv", bump())
	f.call("WebDriver:Navigate", map[string]any{"url": strings.Replace(serve(t).Address(), "127.0.0.1", "localhost", 1)})
	usual := f.send("#picker", log)
	problem := write(t, "p.toml", "outputs = ['temperature']\ncontrols = ['heater']\nloop.structure = 'pid'")
	_, gains, _ := strings.Cut(strings.Split(usual, "\n")[0], ": ")
	if testkit.WantText(t, command(t, "learn", problem, log), gains); gains == "" {
		t.Fatal(f.value("document.body.innerText"))
	}
	const left = "\ue012"
	if gentle := f.send("#slider", strings.Repeat(left, 6)); gain(gentle) > 0.8*gain(usual) {
		t.Errorf("a gentler loop has %s, against %s", gentle, usual)
	}
	if rows := f.value(`document.querySelector("#signals polyline").points.length`); rows != "700" {
		t.Error("the plot has so many rows: ", rows)
	}
}
