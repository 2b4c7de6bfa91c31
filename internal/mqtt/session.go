package mqtt

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"net"
	"strings"
	"time"

	"github.com/eclipse/paho.golang/packets"
	"github.com/eclipse/paho.golang/paho"

	"github.com/pixelbridge/pixelbridge/bridge"
	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

// Under the configured topic.
const (
	statusTopic  = "/status"
	stateTopic   = "/light"
	commandTopic = "/light/set"
)

// birthTopic is where Home Assistant says "online" when it has started.
const birthTopic = "homeassistant/status"

const (
	answerTimeout    = 5 * time.Second
	partingTimeout   = 500 * time.Millisecond
	keepAliveSeconds = 15
	maxPacketBytes   = 64 << 10
	maxWaiting       = 64 // messages from the broker

	// The page can change the state, and the host the sequences, so both are looked at.
	stateEvery     = 250 * time.Millisecond
	sequencesEvery = 2 * time.Second
	complaintLasts = 10 * time.Second
)

// A session is one connection to the broker.
type session struct {
	*Client
	settings settings
	broker   *paho.Client
	received chan *paho.Publish
	lost     chan error
	retained map[string][]byte // what was last published, by topic

	complainedAt time.Time // of a command
}

// run returns why the connection could not be made, or why it ended.
func (s *session) run(ctx context.Context) error {
	password, err := s.password()
	if err != nil {
		return err
	}
	conn, err := dial(ctx, s.settings.Broker)
	if err != nil {
		return err
	}
	// With no DISCONNECT, the broker publishes the will.
	defer func() { _ = conn.Close() }()
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now().Add(partingTimeout)) })()
	defer s.options.Bridge.Report(topicCommand, nil)

	if err := s.connect(ctx, conn, password); err != nil {
		return err
	}
	if err := s.subscribe(ctx, s.settings.Topic+commandTopic); err != nil {
		return err
	}
	_ = s.subscribe(ctx, birthTopic) // without it the announcement is still retained
	err = s.serve(ctx)
	if errors.Is(context.Cause(ctx), errMoved) { // or Home Assistant would keep a light that never returns
		parting, done := context.WithTimeout(context.Background(), partingTimeout)
		defer done()
		_ = s.publish(parting, s.settings.discoveryTopic(), nil)
	}
	return err
}

// password reads the file for each connection, so that mending it needs no reload.
func (s *session) password() (string, error) {
	if s.options.Password != "" || s.settings.PasswordFile == "" {
		return s.options.Password, nil
	}
	password, err := textfile.FirstLine(s.settings.PasswordFile)
	if err != nil {
		return "", fault{
			"`mqtt.password_file` cannot be used: " + err.Error(),
			"Put the password on the first line of a file that this user may read.",
		}
	}
	return password, nil
}

func dial(ctx context.Context, broker string) (net.Conn, error) {
	dialer := &net.Dialer{Timeout: answerTimeout}
	scheme, address, _ := strings.Cut(broker, "://")
	if scheme == "mqtts" {
		return (&tls.Dialer{NetDialer: dialer}).DialContext(ctx, "tcp", address)
	}
	return dialer.DialContext(ctx, "tcp", address)
}

func (s *session) connect(ctx context.Context, conn net.Conn, password string) error {
	s.received = make(chan *paho.Publish, maxWaiting)
	s.lost = make(chan error, 1)
	s.retained = map[string][]byte{}
	lose := func(err error) {
		select {
		case s.lost <- err:
		default:
		}
	}
	s.broker = paho.NewClient(paho.ClientConfig{
		Conn:               packets.NewThreadSafeConn(conn),
		PacketTimeout:      answerTimeout,
		OnClientError:      func(error) { lose(errLost) },
		OnServerDisconnect: func(d *paho.Disconnect) { lose(refusal(d.ReasonCode)) },
		OnPublishReceived: []func(paho.PublishReceived) (bool, error){func(p paho.PublishReceived) (bool, error) {
			s.receive(p.Packet)
			return true, nil
		}},
	})
	answer, err := s.broker.Connect(ctx, &paho.Connect{
		ClientID:     s.settings.id(),
		CleanStart:   true,
		KeepAlive:    keepAliveSeconds,
		Username:     s.settings.Username,
		UsernameFlag: s.settings.Username != "",
		Password:     []byte(password),
		PasswordFlag: password != "",
		WillMessage:  &paho.WillMessage{Topic: s.settings.Topic + statusTopic, Payload: []byte("offline"), QoS: 1, Retain: true},
		Properties:   &paho.ConnectProperties{MaximumPacketSize: new(uint32(maxPacketBytes)), ReceiveMaximum: new(uint16(maxWaiting))},
	})
	switch {
	case err == nil:
		return nil
	case answer != nil:
		return refusal(answer.ReasonCode)
	}
	return errNoAnswer
}

// receive never waits, as that would keep back the broker's answers too. Of a flood, the newest are kept.
func (s *session) receive(p *paho.Publish) {
	if len(s.received) == maxWaiting {
		select {
		case <-s.received:
		default:
		}
	}
	s.received <- p
}

func (s *session) serve(ctx context.Context) error {
	stateTicks, sequenceTicks := time.Tick(stateEvery), time.Tick(sequencesEvery)
	err := s.announce(ctx)
	for err == nil {
		select {
		case p := <-s.received:
			err = s.take(ctx, p)
		case <-stateTicks:
			err = s.publishJSON(ctx, s.settings.Topic+stateTopic, s.light.state())
		case <-sequenceTicks:
			if time.Since(s.complainedAt) > complaintLasts {
				s.options.Bridge.Report(topicCommand, nil)
			}
			err = s.announce(ctx)
		case err = <-s.lost:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return err
}

// announce publishes all that Home Assistant needs, where it has changed.
func (s *session) announce(ctx context.Context) error {
	var problems []bridge.Problem
	topic := s.settings.discoveryTopic()
	err := s.publishJSON(ctx, topic, s.light.announcement(s.settings, s.options.Version))
	if errors.Is(err, forbidden(topic)) { // the light can still be worked by its own topics
		problems = append(problems, discoveryProblem(topic))
	} else if err != nil {
		return err
	}
	if err := s.publishJSON(ctx, s.settings.Topic+stateTopic, s.light.state()); err != nil {
		return err
	}
	if err := s.publish(ctx, s.settings.Topic+statusTopic, []byte("online")); err != nil {
		return err
	}
	s.options.Bridge.Report(topicConnection, problems)
	return nil
}

func (s *session) take(ctx context.Context, p *paho.Publish) error {
	switch {
	case p.Retain, len(p.Payload) == 0:
		// A command that the broker kept is an old one. Obeying it would undo, at each connection, all that came since.
		return nil
	case p.Topic == birthTopic:
		if string(p.Payload) == "online" {
			clear(s.retained)
		}
		return s.announce(ctx)
	}
	if err := s.light.obey(p.Payload); err != nil && time.Since(s.complainedAt) > complaintLasts {
		s.complainedAt = time.Now()
		s.options.Bridge.Report(topicCommand, []bridge.Problem{commandProblem(p.Topic, err)})
	}
	delete(s.retained, s.settings.Topic+stateTopic) // every command gets an answer
	return nil
}

func (s *session) subscribe(ctx context.Context, topic string) error {
	answer, err := s.broker.Subscribe(ctx, &paho.Subscribe{Subscriptions: []paho.SubscribeOptions{{Topic: topic, QoS: 1}}})
	switch {
	case err == nil:
		return nil
	case answer != nil:
		return forbidden(topic)
	}
	return errLost
}

func (s *session) publishJSON(ctx context.Context, topic string, value any) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return s.publish(ctx, topic, payload)
}

// publish has the broker retain a payload, unless it does already.
func (s *session) publish(ctx context.Context, topic string, payload []byte) error {
	if bytes.Equal(s.retained[topic], payload) {
		return nil
	}
	answer, err := s.broker.Publish(ctx, &paho.Publish{Topic: topic, Payload: payload, QoS: 1, Retain: true})
	switch {
	case err == nil:
		s.retained[topic] = payload
		return nil
	case answer != nil:
		return forbidden(topic)
	case errors.Is(err, paho.ErrInvalidArguments):
		return fault{"it does not take retained messages at QoS 1", "Allow them in the broker."}
	}
	return errLost
}
