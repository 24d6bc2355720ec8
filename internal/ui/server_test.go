package ui_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"alphapi/examples"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/ui"
	"alphapi/problem"
	"alphapi/route"
)

// serve starts a server, with the texts of any logs to open with.
func serve(t testing.TB, logs ...string) *ui.Server {
	s := testkit.Must(ui.Listen(0))
	t.Cleanup(s.Close)
	for _, text := range logs {
		testkit.Must(0, s.Open("log.csv", strings.NewReader(text)))
	}
	go s.Serve(t.Context()) //nolint:errcheck // a request would fail
	return s
}

// post returns the value in the last line of an answer.
func post[T any](t testing.TB, address, body string) T {
	t.Helper()
	response := testkit.Must(http.Post(address, "", strings.NewReader(body)))
	defer response.Body.Close()
	var last struct {
		Value T
		Error struct{ Text string }
	}
	for lines := json.NewDecoder(response.Body); lines.More(); {
		testkit.Must(0, lines.Decode(&last))
	}
	if last.Error.Text != "" {
		t.Fatal(last.Error.Text)
	}
	return last.Value
}

type opened struct {
	Log     struct{ ID string }
	Problem json.RawMessage
}

func TestOnlyThePageIsAnswered(t *testing.T) {
	address := testkit.Must(url.Parse(serve(t).Address()))
	for _, c := range []struct {
		path, host, origin string
		status             int
	}{
		{address.Path, "", "", 200}, {address.Path + "main.js", "", "http://" + address.Host, 200},
		{"/", "", "", 403}, {"/main.js", "", "", 403}, {"/x" + address.Path[2:], "", "", 403},
		{address.Path, "example.test:" + address.Port(), "", 403},
		{address.Path, "localhost:9000", "http://localhost:9000", 200}, {address.Path, "localhost:9000", "http://localhost:9001", 403},
		{"/", "localhost:9000", "", 403}, {address.Path, "localhost.example.test", "", 403},
		{address.Path, "", "http://example.test", 403}, {address.Path, "", "null", 403},
		{address.Path + "..%2fpage.html", "", "", 400}, {address.Path + "server.go", "", "", 404},
	} {
		request := testkit.Must(http.NewRequest("GET", "http://"+address.Host+c.path, nil))
		if request.Host = cmp.Or(c.host, address.Host); c.origin != "" {
			request.Header.Set("Origin", c.origin)
		}
		response := testkit.Must(http.DefaultClient.Do(request))
		response.Body.Close()
		if response.StatusCode != c.status || !strings.HasPrefix(response.Header.Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%+v: %s, %v", c, response.Status, response.Header)
		}
	}
	if address.Hostname() != "127.0.0.1" || testkit.Must(url.Parse(serve(t).Address())).Path == address.Path {
		t.Error("the address is ", address)
	}
}

func TestARequestCannotNameAPath(t *testing.T) {
	body := fmt.Sprintf(`{"logs": [%q]}`, write(t, "bump.csv", bump()))
	response := testkit.Must(http.Post(serve(t).Address()+"inspect", "", strings.NewReader(body)))
	defer response.Body.Close()
	testkit.WantText(t, string(testkit.Must(io.ReadAll(response.Body))), "no longer kept")
}

type view struct {
	Accepted  bool
	Responses []struct{ Caption string }
	Remedies  []struct {
		Settings []struct {
			Key   []string
			Value json.RawMessage
		}
	}
}

func TestARemedyPasses(t *testing.T) {
	address := serve(t).Address() + "design"
	const request = `{"problem": {"outputs": ["y"], "controls": ["u"], "loop": {"period": 0.05, "structure": "pid", "peak": %s},
		"plant": {"transfer": "exp(-0.4*s)/(s - 1)"}}}`
	refused := post[view](t, address, fmt.Sprintf(request, "1.2"))
	refused.Remedies = post[view](t, strings.TrimSuffix(address, "design")+"remedies", fmt.Sprintf(request, "1.2")).Remedies
	if refused.Accepted || len(refused.Remedies) == 0 ||
		!slices.Equal(refused.Remedies[0].Settings[0].Key, []string{"loop", "peak"}) {
		t.Fatalf("%+v", refused)
	}
	if !post[view](t, address, fmt.Sprintf(request, refused.Remedies[0].Settings[0].Value)).Accepted {
		t.Errorf("a peak of %s is refused too", refused.Remedies[0].Settings[0].Value)
	}
}

func TestCoupledLoopsHaveEachResponse(t *testing.T) {
	v := post[view](t, serve(t).Address()+"design", `{"problem": {"outputs": ["a", "b"], "controls": ["u", "v"],
		"loop": {"period": 0.5, "noise_gain": 5}, "plant": {"transfer": [["2/(9*s+1)", "1/(20*s+1)"], ["1/(15*s+1)", "3/(8*s+1)"]]}}}`)
	if len(v.Responses) != 16 {
		t.Fatalf("%+v", v)
	}
	testkit.WantText(t, v.Responses[5].Caption, "change in b", "load of 1 at v")
}

// spiked returns the request for a long log with one spike, in a signal that has no role.
func spiked(t testing.TB, address string, rows int) string {
	var text strings.Builder
	text.WriteString("t,u,y,z\n")
	for k := range rows {
		fmt.Fprintf(&text, "%d,%d,%d,%d\n", k, k/1000%2, k%13, k%2+map[int]int{12345: 99}[k])
	}
	id := post[opened](t, address+"upload?name=long.csv", text.String()).Log.ID
	return fmt.Sprintf(`{"logs": [%q], "problem": {"outputs": ["y"], "controls": ["u"]}}`, id)
}

type plotted struct {
	Series []struct {
		X, Y []float64
		Gaps []int
	}
	Start struct {
		Seconds float64
		Dated   bool
	}
}

func TestALongLogIsThinnedAndKeepsItsSpike(t *testing.T) {
	address := serve(t).Address()
	z := post[plotted](t, address+"signals", spiked(t, address, 200_000)).Series[3]
	if at := slices.Index(z.Y, 100); len(z.Y) > 2100 || at < 0 || z.X[at] != 12345 {
		t.Errorf("of %d points, the spike is number %d", len(z.Y), at)
	}
}

// BenchmarkZoom times a plot of a whole log of three million rows, once that is read.
func BenchmarkZoom(b *testing.B) {
	address := serve(b).Address()
	request := spiked(b, address, 3_000_000)
	post[plotted](b, address+"signals", request)
	for b.Loop() {
		post[plotted](b, address+"signals", request)
	}
}

// BenchmarkSlider times a move of the slider on the bump example, beside solve on that example's own model.
func BenchmarkSlider(b *testing.B) {
	address := serve(b).Address()
	example, moves := post[opened](b, address+"example", `{"name": "bump"}`), 0
	move := func() {
		moves++
		problem := strings.Replace(string(example.Problem), `"loop":{`, fmt.Sprintf(`"loop":{"peak":%g,`, 1.6+float64(moves)/1e4), 1)
		post[struct{}](b, address+"design", fmt.Sprintf(`{"logs": [%q], "problem": %s}`, example.Log.ID, problem))
	}
	move()
	b.Run("slider", func(b *testing.B) {
		for b.Loop() {
			move()
		}
	})
	b.Run("solve", func(b *testing.B) {
		source := strings.Replace(string(testkit.Must(examples.Source("bump"))), "[loop]", "[loop]\nperiod = 2\nnoise_gain = 12", 1)
		for b.Loop() {
			testkit.Must(route.Solve(b.Context(), testkit.Must(problem.Parse("bump", []byte(source)))))
		}
	})
}
