package web_test

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

type stream struct {
	*bufio.Reader
	io.Closer
}

func (s *site) watch(query string) stream {
	s.t.Helper()
	response, err := s.open("GET /api/v1/events"+query, "")
	testkit.Check(s.t, err)
	s.t.Cleanup(func() { _ = response.Body.Close() })
	if got := response.Header.Get("Content-Type"); got != "text/event-stream" {
		s.t.Fatalf("got %s, %s", response.Status, got)
	}
	return stream{bufio.NewReader(response.Body), response.Body}
}

func awaitLine(t *testing.T, events stream, text string) {
	t.Helper()
	for {
		line, err := events.ReadString('\n')
		if err != nil {
			t.Fatalf("no %q came: %v", text, err)
		}
		if strings.Contains(line, text) {
			return
		}
	}
}

func goroutinesIn(function string) int {
	var stacks bytes.Buffer
	_ = pprof.Lookup("goroutine").WriteTo(&stacks, 2)
	return bytes.Count(stacks.Bytes(), []byte(function+"("))
}

func TestViewersShareOneFeedThatEndsWithTheLast(t *testing.T) {
	s := start(t, twoLEDs)
	const red = `data: {"output":"roof","channels":3,"data":"/wAA/wAA"}`
	early := s.watch("?output=roof&output=gone")
	awaitLine(t, early, "event: status")
	s.change("PUT"+testRoute, `{"pattern": "#ff0000", "brightness": 100}`)
	awaitLine(t, early, red)
	late := s.watch("?output=roof")
	awaitLine(t, late, red)
	if n := goroutinesIn("(*feed).run"); n != 1 {
		t.Errorf("%d feeds run for two viewers", n)
	}
	testkit.Check(t, early.Close())
	testkit.Check(t, late.Close())
	testkit.Eventually(t, "the feed stops", true, func() bool { return goroutinesIn("(*feed).run") == 0 })
}

func TestViewersAreCapped(t *testing.T) {
	s := start(t, twoLEDs)
	first := s.watch("")
	for range 31 {
		s.watch("")
	}
	s.expect(s.do("GET /api/v1/events", ""), 503, "32 viewers")
	s.expect(s.do("GET /api/v1/events?"+strings.Repeat("output=a&", 65), ""), 400, "at most 64")
	s.expect(s.do("GET /api/v1/status", ""), 200)
	testkit.Check(t, first.Close())
	testkit.Eventually(t, "there is room again", true, func() bool { return s.do("HEAD /api/v1/events", "").StatusCode == 200 })
}

func TestAViewerThatDoesNotReadIsDroppedAndHoldsUpNobody(t *testing.T) {
	t.Parallel()
	s := start(t, "outputs:\n  - {name: roof, device: virtual, chip: apa102, pixels: 3000, group: 20, fps: 2}\n")
	s.change("PUT"+testRoute, `{"pattern": "rainbow"}`)
	stuck, err := net.Dial("tcp", s.addr)
	testkit.Check(t, err)
	defer func() { _ = stuck.Close() }()
	_, err = io.WriteString(stuck, "GET /api/v1/events?output=roof HTTP/1.1\r\nHost: test\r\n\r\n")
	testkit.Check(t, err)
	testkit.Eventually(t, "the viewer is served", true, func() bool { return goroutinesIn("(*Server).streamEvents") == 1 })
	reader := s.watch("?output=roof")
	for goroutinesIn("(*Server).streamEvents") == 2 {
		awaitLine(t, reader, "event: pixels")
	}
	awaitLine(t, reader, "event: pixels")
}
