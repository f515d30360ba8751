//go:build unix

package main

import (
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAHangUpLeavesNoFile(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("hang-ups are ignored here, as under nohup")
	}
	dir := t.TempDir()
	stdin, typist := io.Pipe()
	go func() {
		_, _ = io.WriteString(typist, "y\n") // returns once the command is reading
		assert.NoError(t, syscall.Kill(os.Getpid(), syscall.SIGHUP))
	}()
	root := newRootCommand()
	root.SetArgs([]string{"fit", "-", "--response", "y", "--out", filepath.Join(dir, "fit.txt")})
	root.SetIn(stdin)
	require.ErrorContains(t, root.Execute(), "interrupted")
	require.NoError(t, typist.Close())
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)
}
