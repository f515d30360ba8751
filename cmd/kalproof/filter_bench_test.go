package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// filterTrack writes a track in the plane and a model of four states for it, and returns the command's arguments.
func filterTrack(t testing.TB, rows int, process bool, stamp func(row int) string) []string {
	t.Helper()
	keys := map[string]any{
		"H": [][]int{{1, 0, 0, 0}, {0, 1, 0, 0}}, "R": [][]int{{4, 1}, {1, 4}}, "x0": [4]int{},
		"P0": [4][4]int{{0: 9}, {1: 9}, {2: 9}, {3: 9}}, "measurements": []string{"east", "north"}, "time": "t",
	}
	tail := "[process]\nkind = 'constant-velocity'\naxes = 2\nsigma = 0.1"
	if !process {
		tail = "F = [[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]]\n" +
			"Q = [[0.004, 0, 0.005, 0], [0, 0.004, 0, 0.005], [0.005, 0, 0.01, 0], [0, 0.005, 0, 0.01]]"
	}
	path := filepath.Join(t.TempDir(), "track.csv")
	file, err := os.Create(path)
	require.NoError(t, err)
	w, rng := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	fmt.Fprintln(w, "t,east,north")
	for row := range rows {
		fmt.Fprintf(w, "%s,%.6f,%.6f\n", stamp(row), float64(row)+2*rng.NormFloat64(), 2*rng.NormFloat64())
	}
	require.NoError(t, w.Flush())
	require.NoError(t, file.Close())
	return []string{"filter", path, "--model", dataModel(t, keys, tail)}
}

func filterInto(t testing.TB, stdout io.Writer, args []string) {
	t.Helper()
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(io.Discard)
	require.NoError(t, root.Execute())
}

func filterCount(row int) string { return fmt.Sprint(row) }

func BenchmarkFilter(b *testing.B) {
	uneven := func(row int) string { return fmt.Sprintf("%d.%03d", row, row*row%997) }
	dated := func(layout string) func(int) string {
		return func(row int) string { return time.Unix(1_700_000_000+int64(row), 0).UTC().Format(layout) }
	}
	for _, c := range []struct {
		name    string
		rows    int
		process bool
		stamp   func(int) string
	}{
		{"discrete", 100_000, false, filterCount},
		{"discrete", 1_000_000, false, filterCount},
		{"uneven", 1_000_000, true, uneven},
		{"dates", 1_000_000, true, dated("02/01/2006 15:04:05")},
	} {
		b.Run(fmt.Sprintf("%s/rows=%d", c.name, c.rows), func(b *testing.B) {
			args := filterTrack(b, c.rows, c.process, c.stamp)
			var peak uint64
			for b.Loop() {
				done := filterWatchHeap()
				filterInto(b, io.Discard, args)
				peak = max(peak, done())
			}
			b.ReportMetric(float64(peak)/1e6, "peak-heap-MB")
		})
	}
}

// filterWatchHeap samples the heap's size until the function that it returns is called, which gives the largest.
func filterWatchHeap() func() uint64 {
	stop, peak := make(chan struct{}), make(chan uint64)
	go func() {
		var stats runtime.MemStats
		var largest uint64
		for tick := time.Tick(50 * time.Millisecond); ; {
			runtime.ReadMemStats(&stats)
			largest = max(largest, stats.HeapAlloc)
			select {
			case <-tick:
			case <-stop:
				peak <- largest
				return
			}
		}
	}()
	return func() uint64 { close(stop); return <-peak }
}

func TestALongRunHasASmallPlot(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "track.svg")
	filterInto(t, io.Discard, append(filterTrack(t, 50_000, false, filterCount), "--plot", plot))
	info, err := os.Stat(plot)
	require.NoError(t, err)
	assert.Less(t, info.Size(), int64(500_000))
}
