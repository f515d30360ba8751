// Package reftest loads the outside reference results that tests compare with.
// They lie in ../shared/reference, beside the module and not in it. Where that
// folder is absent a test is skipped, or fails if the variable CI is set.
package reftest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

// Path returns the absolute path of a reference file, such as "nist/filip.json".
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(moduleRoot(t), "..", "shared", "reference")
	if _, err := os.Stat(dir); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI is set, so the reference results are required: %v", err)
		}
		t.Skipf("the reference results are not part of a clone: %v", err)
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Load decodes the named JSON reference file into v.
func Load(t testing.TB, name string, v any) {
	t.Helper()
	data, err := os.ReadFile(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(data, v); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
}

func moduleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod in or above the working directory")
		}
		dir = parent
	}
}
