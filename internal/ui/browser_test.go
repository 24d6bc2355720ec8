package ui_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"alphapi/internal/dev/testkit"
)

// tab is the page, open in Chromium. Any message in its console fails the test.
type tab struct {
	*testing.T
	ctx       context.Context
	downloads string
}

// patience only keeps a broken page from hanging its test.
const patience = 15 * time.Minute

// browse opens an address in a new browser.
func browse(t *testing.T, address string) tab {
	program, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not installed")
	}
	ctx, stop := context.WithTimeout(context.Background(), patience)
	ctx, release := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program),
		chromedp.NoSandbox, chromedp.DisableGPU, chromedp.Flag("disable-component-update", true))...)
	t.Cleanup(func() { release(); stop() })
	b := tab{t, ctx, t.TempDir()}.another(address)
	testkit.Must(chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: b.downloads}))
	for _, name := range []string{"clipboard-read", "clipboard-write"} {
		testkit.Must(chromedp.CallBrowser(b.ctx, browser.SetPermission, browser.SetPermissionParams{
			Permission: &browser.PermissionDescriptor{Name: name}, Setting: browser.PermissionSettingGranted}))
	}
	return b
}

// another opens an address in a new tab.
func (b tab) another(address string) tab {
	ctx, closeTab := chromedp.NewContext(b.ctx)
	var listening sync.WaitGroup
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			// The page finds out that its server has gone by a request that fails.
			if strings.HasSuffix(m.URL, "/alive") {
				continue
			}
			if m.Type == "error" || m.Type == "warning" || m.IsException() {
				b.Errorf("the console has: %s (%s:%d)", m.Text, m.URL, m.Line+1)
			}
		}
	})
	b.Cleanup(func() { closeTab(); listening.Wait() })
	b.ctx = ctx
	b.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(address))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// value returns that of a script, as text.
func (b tab) value(script string) string {
	b.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("(async () => String(await ("+script+")))()", chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatal(script, ": ", err)
	}
	return text
}

func (b tab) of(selector, property string) string {
	b.Helper()
	return b.value(fmt.Sprintf("document.querySelector(%q).%s", selector, property))
}

func (b tab) text(selector string) string { return b.of(selector, "innerText") }

func (b tab) want(selector string, parts ...string) {
	b.Helper()
	testkit.WantText(b.T, b.text(selector), parts...)
}

// settle waits until the page has nothing left to do.
func (b tab) settle() {
	b.Helper()
	for b.value("document.body.ariaBusy") != "false" {
		time.Sleep(20 * time.Millisecond)
	}
}

func (b tab) click(selector string) {
	b.Helper()
	b.of(selector, `scrollIntoView({block: "center"})`)
	b.do(chromedp.Click(chromedp.CSS(selector)))
	b.settle()
}

// keys presses some on a field, in place of what it holds.
func (b tab) keys(selector, keys string) {
	b.Helper()
	b.of(selector, "focus()")
	b.of(selector, "select?.()")
	b.do(chromedp.KeyEvent(keys))
}

// pick chooses the option of a list that has a text.
func (b tab) pick(selector, option string) {
	b.Helper()
	b.value(fmt.Sprintf(`(list => {
		[...list.options].find(o => o.text.includes(%q)).selected = true;
		for (const type of ["input", "change"]) list.dispatchEvent(new Event(type, {bubbles: true}));
	})(document.querySelector(%q))`, option, selector))
	b.settle()
}

// drop drags some files onto the page.
func (b tab) drop(paths ...string) {
	b.Helper()
	b.settle()
	b.value(`document.addEventListener("drop", () => document.body.dataset.dropped = "yes", {once: true}), delete document.body.dataset.dropped`)
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		testkit.Must(chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: 300, Y: 200,
			Data: &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}}))
	}
	b.do(chromedp.WaitReady(chromedp.CSS("[data-dropped]")))
	b.settle()
}

// drag moves the mouse across the first plot of the log, between two shares of its width.
func (b tab) drag(from, to float64) {
	b.Helper()
	b.of("#signals .frame", `scrollIntoView({block: "center"})`)
	var x, y, width float64
	testkit.Must(fmt.Sscan(b.value(`(r => [r.x, r.y + 20, r.width].join(" "))(document.querySelector("#signals .frame").getBoundingClientRect())`),
		&x, &y, &width))
	b.do(chromedp.MouseEvent(chromedp.MousePressed, x+from*width, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseMoved, x+to*width, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, x+to*width, y, chromedp.ButtonLeft))
	b.settle()
}

// copied presses the button, and returns what the clipboard then holds.
func (b tab) copied() string {
	b.Helper()
	if b.of("#copy", "disabled") == "true" {
		b.Fatal("there is nothing to copy:\n", b.value(`[...document.querySelectorAll(".banner, .error")].map(n => n.innerText)`))
	}
	b.of("#copied", "replaceChildren()")
	b.click("#copy")
	for b.text("#copied") == "" {
		time.Sleep(20 * time.Millisecond)
	}
	return b.value("navigator.clipboard.readText()")
}

// download returns the path of the file that a button saves.
func (b tab) download(name string) string {
	b.Helper()
	return b.saved(fmt.Sprintf("[data-download=%q]", name), name)
}

// saved presses something, and returns the path of the file with an ending that this saves.
func (b tab) saved(selector, ending string) string {
	b.Helper()
	b.click(selector)
	for {
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(b.downloads, "*"+ending))) {
			// An empty file holds the name until the download is whole.
			if info, err := os.Stat(path); err == nil && info.Size() > 0 {
				return write(b.T, filepath.Base(path), taken(path))
			}
		}
		if text := b.text("#take-error"); text != "" {
			b.Fatal(text)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// taken reads a file and removes it, so that the next download can have its name.
func taken(path string) string {
	defer os.Remove(path)
	return testkit.ReadFile(path)
}

// look fails if the page is wider than a laptop's or a tablet's window. If SCREENSHOTS names a folder, it saves both there.
func (b tab) look(name string) {
	b.Helper()
	for _, screen := range []struct {
		width  int64
		scheme string
	}{{768, "dark"}, {1366, "light"}} {
		testkit.Must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: screen.scheme}}}))
		b.do(chromedp.EmulateViewport(screen.width, 768))
		b.value("scrollTo(0, 0), new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
		if b.value("document.documentElement.scrollWidth > innerWidth") == "true" {
			b.Errorf("%s is wider than %d", name, screen.width)
		}
		if folder := os.Getenv("SCREENSHOTS"); folder != "" {
			image := testkit.Must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))
			testkit.WriteFile(b.T, filepath.Join(folder, fmt.Sprintf("%s-%d.png", name, screen.width)), string(image))
		}
	}
}
