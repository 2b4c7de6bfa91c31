package mqtt

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"

	"github.com/eclipse/paho.golang/packets"

	"github.com/pixelbridge/pixelbridge/bridge"
)

// Topics of problems.
const (
	topicConnection = "mqtt"
	topicCommand    = "mqtt command"
)

const checkBroker = "Check that the broker runs, and that `mqtt.broker` has its address and port."

// A fault is an error with its fix. None quotes the broker, whose words could hold the password.
type fault struct{ what, fix string }

func (f fault) Error() string { return f.what }

var (
	errLost     = fault{"the connection was lost", checkBroker + " If this recurs, see that no other node has the same `mqtt.topic`."}
	errNoAnswer = fault{
		"it does not answer in MQTT 5",
		"Check that the port is the broker's, that it has MQTT 5, and that a port with TLS is given as mqtts://.",
	}
)

// refusal explains a reason code, of a connection that the broker refused or ended.
func refusal(code byte) fault {
	switch code {
	case packets.ConnackBadUsernameOrPassword, packets.ConnackNotAuthorized:
		return fault{
			"it refuses the user name or the password",
			"Correct `mqtt.username`, and the password in `mqtt.password_file` or " + PasswordVariable + ".",
		}
	case packets.DisconnectSessionTakenOver:
		return fault{"another node has connected under the same topic", "Give each node its own `name`, or its own `mqtt.topic`."}
	}
	return fault{fmt.Sprintf("it turned the connection away with reason code 0x%02X", code), "Look in the broker's log for the reason."}
}

func forbidden(topic string) fault {
	return fault{fmt.Sprintf("it forbids the topic %q", topic), "Allow `mqtt.username` that topic, in the broker's access list."}
}

func connectionProblem(s settings, err error) bridge.Problem {
	f, ok := errors.AsType[fault](err)
	if !ok {
		f = dialFault(err)
	}
	return bridge.Problem{
		Cause:   "MQTT is down",
		Message: fmt.Sprintf("The MQTT broker %s cannot be used: %s. It is tried again every %v.", s.Broker, f.what, retryEvery),
		Fix:     f.fix,
	}
}

// dialFault leaves out what differs from one try to the next, such as the local port, so that the log tells it once.
func dialFault(err error) fault {
	fix := checkBroker
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		fix = "Use the name in its certificate, and check this host's clock. Name your own authority in SSL_CERT_FILE."
	}
	if dns, ok := errors.AsType[*net.DNSError](err); ok {
		return fault{fmt.Sprintf("the name %q is not found", dns.Name), "Correct the name in `mqtt.broker`, or give the broker's IP address."}
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return fault{"its certificate has expired or is not yet valid", fix}
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		err = op.Err
	}
	return fault{err.Error(), fix}
}

func discoveryProblem(topic string) bridge.Problem {
	f := forbidden(topic)
	return bridge.Problem{
		Cause:   "MQTT is down",
		Message: "The MQTT broker keeps this light from Home Assistant: " + f.what + ".",
		Fix:     f.fix,
	}
}

func commandProblem(topic string, err error) bridge.Problem {
	return bridge.Problem{
		Cause:   "An MQTT command was ignored",
		Message: fmt.Sprintf("A command on %q was ignored: %v.", topic, err),
		Fix:     "Send one such as `" + `{"state": "ON", "brightness": 128, "color": {"r": 255, "g": 0, "b": 0}}` + "`.",
	}
}
