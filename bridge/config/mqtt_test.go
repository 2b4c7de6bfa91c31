package config_test

import (
	"strings"
	"testing"

	"github.com/pixelbridge/pixelbridge/bridge/config"
)

func TestABrokerGetsItsUsualPortAndATopicFromTheName(t *testing.T) {
	for broker, want := range map[string]string{
		"mqtt://ha.local": "mqtt://ha.local:1883", "MQTTS://ha.local/": "mqtts://ha.local:8883", "mqtt://[::1]:99": "mqtt://[::1]:99", "": "",
	} {
		got := parse(t, strip+"name: a/b#\nmqtt: {broker: '"+broker+"'}").MQTT
		if got.Broker != want || got.Topic != "pixelbridge/a-b-" {
			t.Errorf("%q: got %+v, want %q", broker, got, want)
		}
	}
}

func TestAPasswordInTheFileIsRefusedAndNotRepeated(t *testing.T) {
	for _, keys := range []string{
		"broker: 'mqtt://me:hunter2@ha'", "broker: 'me:hunter2@ha'", "broker: 'mqtt://me:hunter2/x@ha'",
		"broker: 'mqtt://ha?password=hunter2'", "broker: 'mqtt://ha:hunter2'", "password: hunter2",
	} {
		if _, err := config.Parse("f", []byte(strip+"mqtt: {"+keys+"}")); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", keys, err)
		}
	}
}
