package main

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/cores"
	"github.com/pixelbridge/pixelbridge/internal/doctor"
	"github.com/pixelbridge/pixelbridge/internal/mqtt"
	"github.com/pixelbridge/pixelbridge/internal/player"
	"github.com/pixelbridge/pixelbridge/internal/store"
	"github.com/pixelbridge/pixelbridge/internal/web"
	"github.com/pixelbridge/pixelbridge/metrics"
)

const passwordVariable = "PIXELBRIDGE_PASSWORD"

type runCmd struct {
	sourceFlags
	listenFlag
	StayUp    bool       `help:"With a bad file, run with no outputs and serve the page, so that it can be mended there."`
	LogLevel  slog.Level `default:"info" help:"debug, info, warn or error."`
	LogFormat string     `default:"text" enum:"text,json" help:"text or json."`
}

func (c *runCmd) Run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // the show goes on if the log's reader does not

	log := c.logger()
	files, err := c.open(log)
	if err != nil {
		return badInput(err)
	}
	b := bridge.Start(files.Config(), bridge.Options{Log: log, Version: version()})
	sequences := player.New(b)
	light := mqtt.New(mqtt.Options{Bridge: b, Player: sequences, Password: os.Getenv(mqtt.PasswordVariable), Version: version()})
	server := web.New(web.Options{Bridge: b, Store: files, Player: sequences, Metrics: metricsHandler(b), Log: log})
	examine := func() {
		b.Report("host", doctor.Host{FS: os.DirFS("/")}.CheckRunning(files.Config(), b.Status().Inputs))
	}
	announced := ""
	follow := func(cfg *config.Config) { // the store calls it for one configuration at a time
		addresses := files.Addresses()
		if link := signInLink(files, addresses); link != announced && link != "" {
			announced = link
			log.Log(ctx, max(c.LogLevel, slog.LevelInfo), "Open "+link+" to sign in and make changes.") // at any level, as it is nowhere else
		}
		dir := filepath.Dir(files.Source().Path)
		text, _ := files.Text()
		sequences.Apply(cfg, dir, text)
		light.Apply(cfg, dir)
		cores.Rest(devices(cfg))
		examine()
		server.Listen(addresses)
	}
	files.Attach(b, follow)
	follow(files.Config())
	log.Info("pixelbridge is running.", "version", version(), "configuration", files.Source(), "outputs", len(files.Config().Outputs))

	examinations, watchdog := time.Tick(30*time.Second), watchdogTick()
	notify(daemon.SdNotifyReady)
	for {
		select {
		case <-hangups:
			reload(files, log)
		case <-examinations:
			examine()
		case <-watchdog:
			if b.Ticking() {
				notify(daemon.SdNotifyWatchdog)
			}
		case <-ctx.Done():
			notify(daemon.SdNotifyStopping)
			sequences.Close()
			b.Close()
			server.Close()
			light.Close()
			return nil
		}
	}
}

func reload(files *store.Store, log *slog.Logger) {
	defer cores.Borrow()()
	notify(daemon.SdNotifyReloading)
	if files.Reload() == nil { // a failure is among the problems, and so in the log
		log.Info("Reloaded the configuration.")
	}
	notify(daemon.SdNotifyReady)
}

// devices counts the SPI buses in use, and the display port.
func devices(cfg *config.Config) int {
	buses, port := 0, 0
	for _, o := range cfg.Outputs {
		if o.Strip.Pin != 0 {
			port = 1
		} else if o.Device != driver.Virtual {
			buses++
		}
	}
	return buses + port
}

func (c *runCmd) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

func (c *runCmd) open(log *slog.Logger) (*store.Store, error) {
	options, err := c.storeOptions()
	if err != nil {
		return nil, err
	}
	if options.Listen, err = c.override(); err != nil {
		return nil, err
	}
	if options.Flags != nil && options.Listen != nil {
		options.Flags = fmt.Appendf(options.Flags, "http:\n  listen: %q\n", strings.Join(options.Listen, ""))
	}
	options.Password = os.Getenv(passwordVariable)
	options.StayUp = c.StayUp
	options.Log = log
	return store.Open(options)
}

func metricsHandler(b *bridge.Bridge) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics.NewCollector(b.Status), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	var oneAtATime sync.Mutex // so that many scrapers cannot take every core
	gather := prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		return registry.Gather()
	})
	// Compressing would cost a small Pi more than it saves its network.
	return promhttp.HandlerFor(gather, promhttp.HandlerOpts{DisableCompression: true})
}

// signInLink is empty unless the password was made for the user, who has no other way to learn it.
func signInLink(files *store.Store, addresses []string) string {
	if len(addresses) == 0 || !files.PasswordIsMade() {
		return ""
	}
	return web.SignInLink(addresses[0], files.Password())
}

// notify does nothing unless systemd started us.
func notify(state string) { _, _ = daemon.SdNotify(false, state) }

// watchdogTick is nil, and so never ready, unless systemd asks to be fed.
func watchdogTick() <-chan time.Time {
	limit, _ := daemon.SdWatchdogEnabled(false)
	return time.Tick(limit / 3)
}
