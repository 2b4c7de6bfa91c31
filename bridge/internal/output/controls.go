package output

import (
	"fmt"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/pattern"
)

// Master acts on every output, tests included, before the current limit.
type Master struct {
	Brightness float64 // percent
	Blackout   bool
}

// controls are what acts on every output. They are replaced, never changed.
type controls struct {
	Master
	idle  pattern.Pattern // shows while nobody sends, in place of on_loss
	epoch time.Time       // from which every output times such a pattern, so that they move together
}

// level is the master's factor, from 0 to 1.
func (c *controls) level() float64 {
	if c.Blackout {
		return 0
	}
	return c.Brightness / 100
}

// Master returns the master's setting.
func (s *Outputs) Master() Master { return s.controls.Load().Master }

// SetMaster dims or blacks out every output.
func (s *Outputs) SetMaster(m Master) error {
	if err := checkBrightness(m.Brightness); err != nil {
		return err
	}
	s.control(func(c *controls) { c.Master = m })
	return nil
}

// SetIdle has a pattern show while nobody sends. "" returns each output to its on_loss.
func (s *Outputs) SetIdle(name string) error {
	idle, err := pattern.Parse(name)
	if err != nil && name != "" {
		return err
	}
	s.control(func(c *controls) { c.idle = idle })
	return nil
}

func (s *Outputs) control(change func(*controls)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := *s.controls.Load()
	change(&next)
	s.controls.Store(&next)
	for _, o := range s.outputs {
		o.device.wake()
	}
}

func checkBrightness(percent float64) error {
	if percent >= 0 && percent <= 100 {
		return nil
	}
	return fmt.Errorf("brightness %v is out of range; use 0 to 100 percent", percent)
}
