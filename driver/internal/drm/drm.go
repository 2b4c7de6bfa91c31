// Package drm drives one connector of a Linux display card, through the dozen ioctls of legacy KMS.
package drm

import "errors"

// Connector types.
const (
	Virtual = 15
	DPI     = 17
)

// Errors that are no errno.
var (
	ErrNoConnector = errors.New("the card has no such connector")
	ErrNotMaster   = errors.New("another program is the card's master")
)

// A Mode is a picture's size and pace. It has one clock of blanking a line: a sync with no porches.
type Mode struct {
	Hz            int // the pixel clock
	Width, Height int
	Lines         int // Height, and at least three of blanking
}

// A Buffer is a picture in the card's memory, black at first. That memory is slow to read.
type Buffer struct {
	Pixels []uint32 // XRGB8888
	Pitch  int      // pixels from one row to the next

	id, handle uint32
	mapping    []byte
}
