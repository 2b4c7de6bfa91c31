//go:build !linux

package cores

type anyCore struct{}

func newHome() anyCore { return anyCore{} }

func (anyCore) review()   {}
func (anyCore) stay(bool) {}
