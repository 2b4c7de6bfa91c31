package testkit

import "flag"

// SeedRapid makes property tests repeat, unless -rapid.seed says otherwise. Call it from TestMain.
func SeedRapid() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "500", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}
