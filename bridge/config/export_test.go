package config

// Meaning returns c without its record of how the file was written, so that two files can be compared.
func Meaning(c *Config) *Config {
	if c != nil {
		c.written = nil
	}
	return c
}
