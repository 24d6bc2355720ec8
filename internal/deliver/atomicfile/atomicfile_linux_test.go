package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestPipeIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	reader := testkit.Must(os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0))
	defer reader.Close()
	if err := Write(path, writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	if text, mode := testkit.Must(io.ReadAll(reader)), testkit.Must(os.Stat(path)).Mode(); string(text) != "new" || mode&os.ModeNamedPipe == 0 {
		t.Errorf("read %q, and the path now has mode %v", text, mode)
	}
}
