//go:build !linux

package driver

import (
	"errors"
	"io"
)

func lockBus(string, int) (io.Closer, error) { return nil, errors.ErrUnsupported }
func lockName(string) (io.Closer, error)     { return nil, errors.ErrUnsupported }
