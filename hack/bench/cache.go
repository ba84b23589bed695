package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// cacheEntry is the path of the file that keeps the peers' results on a problem.
type cacheEntry string

// newCacheEntry names the entry after the peers' drivers and their exact input,
// so that results are never reused for a problem that has changed.
func newCacheEntry(dir, family string, in instance) (cacheEntry, error) {
	h := sha256.New()
	_, _ = h.Write([]byte(lemonSource + pythonSource)) // A hash never fails to write.
	if err := writePeerInput(h, in); err != nil {
		return "", err
	}
	return cacheEntry(filepath.Join(dir, fmt.Sprintf("%s-%.8x.json", strings.ReplaceAll(family, "/", "-"), h.Sum(nil)))), nil
}

// load returns nil if nothing is stored.
func (e cacheEntry) load() (peerResults, error) {
	data, err := os.ReadFile(string(e))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var results peerResults
	if err := json.Unmarshal(data, &results); err != nil {
		return nil, fmt.Errorf("%s: %w", e, err)
	}
	return results, nil
}

func (e cacheEntry) store(results peerResults) error {
	data, err := json.MarshalIndent(results, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(string(e), data, 0o600)
}
