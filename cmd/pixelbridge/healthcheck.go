package main

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

type healthcheckCmd struct {
	sourceFlags
	listenFlag
	Ready bool `help:"Ask /readyz, which also fails while an output or input is down."`
}

func (c *healthcheckCmd) Run() error {
	// A file that has gone bad since the server read it says nothing of the server's health.
	cfg := &config.Config{HTTP: config.HTTP{Listen: []string{":8080"}}}
	if loaded, err := c.load(); err == nil {
		cfg = loaded.Config
	}
	addresses, err := c.addresses(cfg)
	if err != nil {
		return err
	}
	if len(addresses) == 0 {
		return errors.New("HTTP is off, so there is nothing to ask; set http.listen, if only to 127.0.0.1:8080")
	}
	host, port, _ := net.SplitHostPort(addresses[0])
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	url := "http://" + net.JoinHostPort(host, port) + "/healthz"
	if c.Ready {
		url = "http://" + net.JoinHostPort(host, port) + "/readyz"
	}
	client := http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{}} // no proxy
	reply, err := client.Get(url)
	if err != nil {
		return fmt.Errorf("%w; start pixelbridge, or give this command the same --config or --http-listen", err)
	}
	_ = reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answers %s; the page lists the problems", url, reply.Status)
	}
	fmt.Println("ok")
	return nil
}
