package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/store"
)

// A route is a handler whose error becomes the reply.
type route func(http.ResponseWriter, *http.Request) error

func (handle route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	err := handle(w, r)
	if err == nil {
		return
	}
	reply := struct {
		Error  string        `json:"error"`
		Faults config.Faults `json:"faults,omitempty"`
	}{Error: err.Error()}
	reply.Faults, _ = errors.AsType[config.Faults](err)
	status := statusOf(err)
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "2")
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(reply)
}

// A refusal is an error with the status that it is sent under.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return refusal{status, fmt.Sprintf(format, args...)}
}

func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, bridge.ErrNoOutput):
		return http.StatusNotFound
	case errors.Is(err, store.ErrFromFlags):
		return http.StatusConflict
	case errors.Is(err, store.ErrStale):
		return http.StatusPreconditionFailed
	case errors.Is(err, store.ErrPasswordFile):
		return http.StatusForbidden
	case errors.As(err, new(config.Faults)):
		return http.StatusBadRequest
	}
	return http.StatusInternalServerError
}

func writeJSON(w http.ResponseWriter, v any) error {
	w.Header().Set("Content-Type", "application/json")
	body, err := json.Marshal(v)
	if err == nil {
		_, _ = w.Write(append(body, '\n'))
	}
	return err
}

// readJSON fills v from the request's body. For the error, example shows a body that would do.
func readJSON(r *http.Request, limit int, v any, example string) error {
	body, err := readLimited(r.Body, "the request", limit)
	if err != nil {
		return err
	}
	dec := json.NewDecoder(bytes.NewReader(body))
	dec.DisallowUnknownFields()
	dec.UseNumber()
	if err = dec.Decode(v); err == nil && !json.Valid(body) {
		err = errors.New("more follows the first value")
	}
	if err != nil {
		return refuse(http.StatusBadRequest, "the request cannot be read (%v); send JSON such as %s", err, example)
	}
	return nil
}

// orEmpty keeps an empty list from becoming null.
func orEmpty[S ~[]E, E any](list S) S {
	if list == nil {
		return S{}
	}
	return list
}
