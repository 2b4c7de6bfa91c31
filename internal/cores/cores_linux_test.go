package cores_test

import (
	"os"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/pixelbridge/pixelbridge/internal/cores"
	"github.com/pixelbridge/pixelbridge/internal/testkit"
)

func TestBorrowingGivesEveryCoreUntilTheLastIsDone(t *testing.T) {
	if os.Getenv("GOMAXPROCS") != "" {
		t.Skip("GOMAXPROCS is set, which turns the package off")
	}
	allowed := func() int {
		var set unix.CPUSet
		testkit.Check(t, unix.SchedGetaffinity(0, &set))
		return set.Count()
	}
	procs := func() int { return runtime.GOMAXPROCS(0) }
	wantProcs, wantAllowed := max(procs(), 2), allowed()

	if cores.Rest(0); procs() != 1 || allowed() != 1 {
		t.Errorf("at rest: %d schedulers on %d cores", procs(), allowed())
	}
	first, second := cores.Borrow(), cores.Borrow()
	if first(); procs() != wantProcs || allowed() != wantAllowed {
		t.Errorf("borrowed: %d schedulers on %d cores", procs(), allowed())
	}
	second()
	testkit.Eventually(t, "schedulers", 1, procs)
}
