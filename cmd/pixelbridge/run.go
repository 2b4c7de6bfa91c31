package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"
	"go.yaml.in/yaml/v3"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/cores"
	"github.com/pixelbridge/pixelbridge/internal/doctor"
	"github.com/pixelbridge/pixelbridge/internal/store"
	"github.com/pixelbridge/pixelbridge/internal/web"
	"github.com/pixelbridge/pixelbridge/metrics"
)

type runCmd struct {
	configFlag
	Strip stripFlags `embed:"" group:"One strip, with no file"`
	listenFlag
	LogLevel  slog.Level `default:"info" help:"debug, info, warn or error."`
	LogFormat string     `default:"text" enum:"text,json" help:"text or json."`
}

// stripFlags are text, so that they are checked as the file's keys are.
type stripFlags struct {
	Chip     string `yaml:"chip,omitempty" help:"The LED chip, such as ws2812b or apa102."`
	Pixels   string `yaml:"pixels,omitempty" placeholder:"N" help:"The number of pixels."`
	Device   string `yaml:"device,omitempty" placeholder:"/dev/spidev0.0" help:"The SPI device, or virtual."`
	Universe string `yaml:"universe,omitempty" placeholder:"1" help:"The first universe."`
	Order    string `yaml:"order,omitempty" placeholder:"GRB" help:"The colours in wire order. Default: the chip's."`
	MaxAmps  string `yaml:"max_amps,omitempty" placeholder:"A" help:"Dim frames that would draw more than this."`
}

type listenFlag struct {
	HTTPListen *string `name:"http-listen" placeholder:":8080" help:"The address of the page, in place of http.listen. Empty turns HTTP off."`
}

// addresses lets the flag outrank the file.
func (f listenFlag) addresses(cfg *config.Config) ([]string, error) {
	if f.HTTPListen == nil {
		return cfg.HTTP.Listen, nil
	}
	address, err := config.ListenAddress(*f.HTTPListen)
	if err != nil {
		return nil, badInput(fmt.Errorf("--http-listen: %w", err))
	} else if address == "" {
		return nil, nil
	}
	return []string{address}, nil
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
	if _, err := c.addresses(files.Config()); err != nil {
		return err
	}
	b := bridge.Start(files.Config(), bridge.Options{Log: log, Version: version()})
	server := web.New(web.Options{Bridge: b, Store: files, Metrics: metricsHandler(b), Log: log})
	examine := func() {
		b.Report("host", doctor.Host{FS: os.DirFS("/")}.CheckRunning(files.Config(), b.Status().Inputs))
	}
	announced := ""
	follow := func(cfg *config.Config) { // the store calls it for one configuration at a time
		addresses, _ := c.addresses(cfg) // the flag was checked above
		if link := signInLink(files, addresses); link != announced && link != "" {
			announced = link
			log.Info("Open " + link + " to sign in and make changes.")
		}
		cores.Rest(buses(cfg))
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
			b.Close()
			server.Close()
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

func buses(cfg *config.Config) (count int) {
	for _, o := range cfg.Outputs {
		if o.Device != driver.Virtual {
			count++
		}
	}
	return count
}

func (c *runCmd) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

func (c *runCmd) open(log *slog.Logger) (_ *store.Store, err error) {
	options := store.Options{Path: c.Config, Password: os.Getenv("PIXELBRIDGE_PASSWORD"), Log: log}
	if c.Strip != (stripFlags{}) {
		if c.Config != "" {
			return nil, errors.New("--config cannot go with --chip and the other one-strip flags or their variables; use the file or the flags")
		}
		if c.Strip.Chip == "" || c.Strip.Pixels == "" {
			return nil, errors.New("one strip needs both --chip and --pixels, such as --chip ws2812b --pixels 300")
		}
		if options.Flags, err = yaml.Marshal(map[string][]stripFlags{"outputs": {c.Strip}}); err != nil {
			return nil, err
		}
	}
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
