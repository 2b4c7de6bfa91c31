// Package mqtt makes the node a light in Home Assistant, through an MQTT 5 broker.
//
// It only works the master and the player, as the page does, so no broker can delay a frame.
// With no broker set, nothing here runs.
package mqtt

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"strings"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/internal/player"
)

// PasswordVariable holds the broker's password, in place of mqtt.password_file.
const PasswordVariable = "PIXELBRIDGE_MQTT_PASSWORD"

const retryEvery = 2 * time.Second

// Options are what a Client works, and what it needs beside the configuration.
type Options struct {
	Bridge   *bridge.Bridge
	Player   *player.Player
	Password string // from the environment
	Version  string
}

// A Client keeps a connection to the configured broker. Call its methods one at a time.
type Client struct {
	options  Options
	light    *light
	settings settings
	stop     func(cause error) // nil while there is no broker
}

// settings are all that needs a new connection when it changes.
type settings struct {
	config.MQTT
	name string
}

// id tells this light from all others, in the letters that discovery allows. It follows the topic, which has to be unique too.
func (s settings) id() string {
	plain := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, strings.ToLower(s.Topic))
	return fmt.Sprintf("%.40s_%08x", plain, crc32.ChecksumIEEE([]byte(s.Topic)))
}

func (s settings) discoveryTopic() string { return "homeassistant/light/" + s.id() + "/config" }

// New returns a client that connects to nothing yet.
func New(o Options) *Client {
	return &Client{options: o, light: &light{bridge: o.Bridge, player: o.Player, colour: colour{255, 255, 255}}}
}

// errMoved ends a connection whose light will not be back under the same topic.
var errMoved = errors.New("the light has moved")

// Apply takes a configuration, whose file is in dir. It does not wait for the broker.
func (c *Client) Apply(cfg *config.Config, dir string) {
	next := settings{cfg.MQTT, cfg.Name}
	if next.PasswordFile != "" && !filepath.IsAbs(next.PasswordFile) {
		next.PasswordFile = filepath.Join(dir, next.PasswordFile)
	}
	if next == c.settings {
		return
	}
	if c.stop != nil && (next.Broker == "" || next.Topic != c.settings.Topic) {
		c.stop(errMoved)
	}
	c.Close()
	c.settings = next
	if next.Broker == "" {
		return
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	done := make(chan struct{})
	c.stop = func(cause error) {
		cancel(cause)
		<-done
	}
	go func() {
		defer close(done)
		c.run(ctx, next)
	}()
}

// Close hangs up, upon which the broker tells that the light is offline.
func (c *Client) Close() {
	if c.stop != nil {
		c.stop(nil)
		c.stop = nil
	}
}

func (c *Client) run(ctx context.Context, s settings) {
	defer c.options.Bridge.Report(topicConnection, nil)
	for {
		err := (&session{Client: c, settings: s}).run(ctx)
		if ctx.Err() != nil {
			return
		}
		c.options.Bridge.Report(topicConnection, []bridge.Problem{connectionProblem(s, err)})
		select {
		case <-time.After(retryEvery):
		case <-ctx.Done():
			return
		}
	}
}
