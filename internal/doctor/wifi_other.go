//go:build !linux

package doctor

func powerSaving(string) (on, known bool) { return false, false }
