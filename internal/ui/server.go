// Package ui serves the design page on the loopback address. It works on the files that it is given, through package route,
// and has no numerics or verdicts of its own.
//
// The browser holds the work: the IDs of some logs, and a problem as JSON. Each request brings those, so tabs share nothing
// but caches.
package ui

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"alphapi/internal/ui/store"
	"alphapi/logfile"
	"alphapi/result"
	"alphapi/route"
	"alphapi/survey"
)

//go:embed static page.html
var embedded embed.FS

// keptBytes bounds the files that are kept. It is several months of a loop's rows at 1 s.
const keptBytes = 1 << 30

// policy lets the page use its own files, and nothing else.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Server is the page's. Listen makes one.
type Server struct {
	listener net.Listener
	token    string
	files    *store.Store
	// first has what a new tab opens with.
	first []opened

	contents cache[[]logfile.Contents]
	rows     cache[*logfile.Rows]
	records  cache[*record]
	failures cache[*record]
	surveys  cache[*survey.Survey]
	fits     cache[fitted]
	results  cache[*result.File]
}

// fitted is a fit, with what its logs' readers warned of.
type fitted struct {
	*route.Fit
	warnings []string
}

// Listen takes a port on 127.0.0.1, or any free one for zero. The caller must Close the server.
func Listen(port uint16) (*Server, error) {
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		return nil, fmt.Errorf("the page cannot be served: %w", err)
	}
	return &Server{listener: listener, token: rand.Text(), files: store.New(keptBytes), contents: newCache[[]logfile.Contents](32),
		rows: newCache[*logfile.Rows](2), records: newCache[*record](2), failures: newCache[*record](32),
		surveys: newCache[*survey.Survey](4), fits: newCache[fitted](8), results: newCache[*result.File](32)}, nil
}

// Address returns the page's, which has the token.
func (s *Server) Address() string {
	return "http://" + s.listener.Addr().String() + "/" + s.token + "/"
}

// Close stops listening, and drops the files.
func (s *Server) Close() {
	s.listener.Close()
	s.files.Close()
}

// Serve answers requests until ctx ends, and then returns nil.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{Handler: s.guard(s.routes()), ReadHeaderTimeout: time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx }}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	static, _ := fs.Sub(embedded, "static") // the name is well formed
	mux.HandleFunc("GET /{$}", s.page)
	mux.HandleFunc("GET /{file}", func(w http.ResponseWriter, r *http.Request) {
		// Windows takes these types from its registry, where they may be wrong.
		if kind := contentTypes[path.Ext(r.URL.Path)]; kind != "" {
			w.Header().Set("Content-Type", kind)
		}
		http.ServeFileFS(w, r, static, r.PathValue("file"))
	})
	mux.HandleFunc("GET /alive", func(http.ResponseWriter, *http.Request) {})
	mux.HandleFunc("GET /log/{id}", s.log)
	mux.HandleFunc("POST /upload", s.upload)
	mux.Handle("POST /example", action(s.example))
	mux.Handle("POST /inspect", action(s.inspect))
	mux.Handle("POST /signals", action(s.signals))
	mux.Handle("POST /response", action(s.response))
	mux.Handle("POST /check", action(s.check))
	mux.Handle("POST /loops", action(s.loops))
	mux.Handle("POST /design", action(s.design))
	mux.Handle("POST /remedies", action(s.remedies))
	mux.Handle("POST /convert", action(s.convert))
	mux.Handle("POST /download", action(s.download))
	return mux
}

var contentTypes = map[string]string{".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8",
	".svg": "image/svg+xml"}

// guard passes on only what comes from the page: another site can neither send its Origin nor, by rebinding a name, its Host.
// The port may be any, as one that is forwarded need not keep its number.
func (s *Server) guard(next http.Handler) http.Handler {
	next = http.StripPrefix("/"+s.token, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff",
			"Referrer-Policy": "same-origin", "Cache-Control": "no-store", "Cross-Origin-Resource-Policy": "same-origin"} {
			w.Header().Set(name, value)
		}
		token, _, whole := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		foreign := func(origin string) bool { return origin != "http://"+r.Host }
		host := (&url.URL{Host: r.Host}).Hostname()
		switch {
		case host != "127.0.0.1" && host != "localhost" || slices.ContainsFunc(r.Header.Values("Origin"), foreign) ||
			subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1:
			http.Error(w, "Open the whole address that alphapi ui printed.", http.StatusForbidden)
		case !whole:
			http.Redirect(w, r, "/"+s.token+"/", http.StatusFound)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
