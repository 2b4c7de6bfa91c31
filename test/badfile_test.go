//go:build linux

package e2e

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

const (
	redOnPort8081 = "http: {listen: ':8081', password_file: secret}\noutputs: [{chip: ws2801, pixels: 1, on_loss: red}]\n"
	tabOnLine2    = "outputs:\n\t- {chip: ws2801, pixels: 1}\n"
)

// stayUp runs the file pixelbridge.yaml of the working folder, and waits for its page.
func stayUp(t *testing.T, cmd *exec.Cmd, url string) *server {
	t.Helper()
	s := launch(t, cmd)
	s.url = url
	testkit.Eventually(t, url+"/healthz", http.StatusOK, func() int { return statusCode(s, "/healthz") })
	return s
}

func statusCode(s *server, path string) int {
	code, _ := s.request("GET", path, "")
	return code
}

func rewrite(t *testing.T, path, text string) {
	t.Helper()
	testkit.Check(t, os.WriteFile(path, []byte(text), 0o644))
}

func TestABadFileIsMendedFromThePage(t *testing.T) {
	if !onPi(t) {
		return
	}
	const url = "http://" + piAddress + ":8081"
	t.Chdir(t.TempDir())
	rewrite(t, "secret", testPassword)
	rewrite(t, "pixelbridge.yaml", redOnPort8081)
	stayUp(t, command(binary(t), "--stay-up"), url).stop(syscall.SIGTERM)

	rewrite(t, "pixelbridge.yaml", tabOnLine2)
	systemd, err := net.ListenPacket("unixgram", "@systemd")
	testkit.Check(t, err)
	cmd := command(binary(t), "--stay-up")
	cmd.Env = []string{"NOTIFY_SOCKET=@systemd", "WATCHDOG_USEC=150000"}
	s := stayUp(t, cmd, url)
	if code := statusCode(s, "/readyz"); code != http.StatusServiceUnavailable || !s.hasProblem("pixelbridge.yaml:2", "tab") {
		t.Errorf("/readyz answers %d, with the problems %v", code, s.status().Problems)
	}
	run(t, binary(t), "healthcheck")
	if r := try(t, binary(t), "healthcheck", "--ready"); r.status != 1 {
		t.Errorf("healthcheck --ready: %+v", r)
	}
	testkit.Check(t, systemd.SetReadDeadline(time.Now().Add(10*time.Second)))
	for _, want := range []string{"READY=1", "WATCHDOG=1"} {
		message := make([]byte, 100)
		n, _, err := systemd.ReadFrom(message)
		if string(message[:n]) != want {
			t.Errorf("systemd got %q, not %s: %v", message[:n], want, err)
		}
	}
	testkit.Check(t, systemd.Close())

	if text := s.do("GET", "/api/v1/config", ""); text != tabOnLine2 {
		t.Errorf("the page is given %q", text)
	}
	if code, reply := s.request("PUT", "/api/v1/config", strings.ReplaceAll(tabOnLine2, "\t", "  ")); code != http.StatusForbidden {
		t.Errorf("a save that lifts password_file: %d %s", code, reply)
	}
	s.do("PUT", "/api/v1/config", s.do("GET", "/api/v1/config/previous", ""))
	stripShows(t, "0.0", "ws2801", red)
	testkit.Eventually(t, "/readyz", http.StatusOK, func() int { return statusCode(s, "/readyz") })
}

func TestABadFileWithNoRecordStaysOnLoopbackUntilItIsMended(t *testing.T) {
	if !onPi(t) {
		return
	}
	// The server's user cannot write the folder, nor at first read the file.
	folder, err := os.MkdirTemp("/run", "config")
	testkit.Check(t, err)
	testkit.Check(t, os.Chmod(folder, 0o755))
	t.Chdir(folder)
	rewrite(t, "secret", testPassword)
	testkit.Check(t, os.WriteFile("pixelbridge.yaml", []byte(redOnPort8081), 0o600))
	cmd := command(binary(t), "--stay-up")
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	s := stayUp(t, cmd, "http://127.0.0.1:8080")
	if !s.hasProblem("permission denied") || !s.hasProblem("only on this host") {
		t.Errorf("problems: %v", s.status().Problems)
	}
	s.url = "http://" + piAddress + ":8080"
	if code := statusCode(s, "/healthz"); code != 0 {
		t.Errorf("the network gets %d", code)
	}

	testkit.Check(t, os.Chmod("pixelbridge.yaml", 0o644))
	s.signal(syscall.SIGHUP)
	s.url = "http://" + piAddress + ":8081"
	testkit.Eventually(t, "/readyz", http.StatusOK, func() int { return statusCode(s, "/readyz") })
	s.do("POST", "/api/v1/sign-in", "")
	stripShows(t, "0.0", "ws2801", red)
}
