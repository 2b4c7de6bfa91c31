package web

import (
	"encoding/hex"
	"errors"
	"net/http"
	"slices"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/driver"
)

const (
	defaultTestBrightness = 25
	defaultTestSeconds    = 300
	maxTestBytes          = 4 << 10
)

func (s *Server) getStatus(w http.ResponseWriter, r *http.Request) error {
	if err := s.reading.take(r.Context()); err != nil {
		return err
	}
	status := s.bridge.Status()
	s.reading.release()
	return writeJSON(w, status)
}

func (s *Server) getPixels(w http.ResponseWriter, r *http.Request) error {
	if err := s.reading.take(r.Context()); err != nil {
		return err
	}
	preview, err := s.bridge.Pixels(r.PathValue("name"))
	s.reading.release()
	if err != nil {
		return err
	}
	pixels := []string{}
	for led := range slices.Chunk(preview.Data, max(preview.Channels, 1)) {
		pixels = append(pixels, hex.EncodeToString(led))
	}
	return writeJSON(w, map[string]any{"pixels": pixels})
}

func (s *Server) startTest(w http.ResponseWriter, r *http.Request) error {
	test := bridge.Test{Brightness: defaultTestBrightness, Seconds: defaultTestSeconds}
	if err := readJSON(r, maxTestBytes, &test, `{"pattern": "rainbow", "brightness": 25, "seconds": 300}`); err != nil {
		return err
	}
	switch err := s.bridge.StartTest(r.PathValue("name"), test); {
	case errors.Is(err, bridge.ErrNoOutput):
		return err
	case err != nil:
		return refuse(http.StatusBadRequest, "%v", err)
	}
	s.live.statusChanged()
	return writeJSON(w, test)
}

func (s *Server) stopTest(w http.ResponseWriter, r *http.Request) error {
	if err := s.bridge.StopTest(r.PathValue("name")); err != nil {
		return err
	}
	s.live.statusChanged()
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func getChips(w http.ResponseWriter, _ *http.Request) error {
	type chip struct {
		Name    string   `json:"name"`
		Aliases []string `json:"aliases"`
		Order   string   `json:"order"`
		OneWire bool     `json:"one_wire"`
	}
	var chips []chip
	for _, c := range driver.Chips() {
		chips = append(chips, chip{c.Name, orEmpty(c.Aliases), c.Order, c.OneWire()})
	}
	return writeJSON(w, map[string]any{"chips": chips})
}
