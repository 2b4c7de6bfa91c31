package testkit

import (
	"fmt"
	"reflect"
	"testing"
	"time"
)

// patience is long, since it bounds a failure and measures nothing.
const patience = 20 * time.Second

// Eventually waits until get returns want.
func Eventually[T any](t testing.TB, what string, want T, get func() T) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		got := get()
		if reflect.DeepEqual(got, want) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s:\n got %.600s\nwant %.600s", what, fmt.Sprint(got), fmt.Sprint(want))
		}
		time.Sleep(pause)
	}
}

// Check ends the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
