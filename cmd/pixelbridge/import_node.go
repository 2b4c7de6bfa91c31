package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

// A nodeTarget is a running pixelbridge. The merge is done here, which spares a small Pi the show's files.
type nodeTarget struct {
	url      *url.URL
	client   http.Client
	password string
	etag     string // of the configuration that was read, so that a change made since is not lost
}

func newNodeTarget(address string) (*nodeTarget, error) {
	isBare := !strings.Contains(address, "://")
	if isBare {
		address = "http://" + address
	}
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return nil, badInput(errors.New("--to is not the address of a node's page; write it as http://HOST:8080, with no password in it"))
	}
	if isBare && u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), "8080")
	}
	return &nodeTarget{
		url: &url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path},
		client: http.Client{
			Timeout:   30 * time.Second,
			Transport: &http.Transport{}, // no proxy
			// A redirect would turn the PUT into a GET, whose success means nothing.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}, nil
}

func (n *nodeTarget) String() string { return n.url.String() }

func (n *nodeTarget) read() (text []byte, hasSequences bool, err error) {
	text, header, err := n.request(http.MethodGet, "config", nil)
	if err != nil {
		return nil, false, err
	}
	if header.Get("Pixelbridge-Source") == "" {
		return nil, false, fmt.Errorf("%v is not a pixelbridge; give --to the address of the node's page", n)
	}
	n.etag = header.Get("ETag")

	list, _, err := n.request(http.MethodGet, "sequences", nil)
	if hasStatus(err, http.StatusNotFound) {
		return text, false, nil // a release without a player
	}
	var stored struct{ Sequences []struct{} }
	if err == nil {
		err = json.Unmarshal(list, &stored)
	}
	return text, len(stored.Sequences) > 0, err
}

func (n *nodeTarget) write(text []byte) error {
	_, _, err := n.request(http.MethodPut, "config", text)
	return err
}

// request gives the password only once the node has asked for it. Reading a bad file may need it too.
func (n *nodeTarget) request(method, route string, body []byte) (reply []byte, header http.Header, err error) {
	reply, header, err = n.send(method, route, body)
	if !hasStatus(err, http.StatusUnauthorized) || n.password != "" {
		return reply, header, err
	}
	n.password, err = askPassword(n.String())
	if err != nil {
		return nil, nil, err
	}
	return n.send(method, route, body)
}

func askPassword(node string) (string, error) {
	if password := os.Getenv(passwordVariable); password != "" {
		return password, nil
	}
	stdin := int(os.Stdin.Fd())
	if !term.IsTerminal(stdin) {
		return "", badInput(fmt.Errorf("%s needs its password, and there is no terminal to ask on; set %s", node, passwordVariable))
	}
	fmt.Fprintf(os.Stderr, "Password for %s: ", node)
	password, err := term.ReadPassword(stdin)
	fmt.Fprintln(os.Stderr)
	return string(password), err
}

// A nodeRefusal is an answer other than 200.
type nodeRefusal struct {
	status  int
	message string
}

func (r nodeRefusal) Error() string { return r.message }

func hasStatus(err error, status int) bool {
	r, ok := errors.AsType[nodeRefusal](err)
	return ok && r.status == status
}

func (n *nodeTarget) send(method, route string, body []byte) (reply []byte, header http.Header, err error) {
	request, err := http.NewRequest(method, n.url.JoinPath("api/v1", route).String(), bytes.NewReader(body))
	if err != nil {
		return nil, nil, err
	}
	if n.password != "" {
		request.SetBasicAuth("", n.password)
	}
	if method == http.MethodPut {
		request.Header.Set("If-Match", n.etag)
		request.Header.Set("Content-Type", "application/yaml")
	}
	response, err := n.client.Do(request)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; check that the node runs, and that its page opens at %v", err, n)
	}
	defer func() { _ = response.Body.Close() }()
	// UTF-8 can be three times as long as the file that the node read.
	reply, err = io.ReadAll(io.LimitReader(response.Body, 3*config.MaxFileSize))
	if err != nil || response.StatusCode == http.StatusOK {
		return reply, response.Header, err
	}
	refusal := struct{ Error string }{"give --to the address of the node's page"}
	_ = json.Unmarshal(reply, &refusal) // anything but a pixelbridge may answer
	message := fmt.Sprintf("%v answers %d, and is as it was: %.1000q", n, response.StatusCode, refusal.Error)
	return nil, nil, nodeRefusal{response.StatusCode, message}
}
