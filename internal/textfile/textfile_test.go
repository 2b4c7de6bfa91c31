package textfile_test

import (
	"testing"

	"github.com/pixelbridge/pixelbridge/internal/textfile"
)

func TestAStrayByteSpoilsNoOtherLetter(t *testing.T) {
	for _, name := range []string{"Café", "Światła", "Крыша", "屋根", "roof – left", "🎄"} {
		got, err := textfile.Decode([]byte("name: " + name + " # 20\xb0, \x93warm\x94\n"))
		if want := "name: " + name + " # 20°, “warm”\n"; string(got) != want || err != nil {
			t.Errorf("got %q, want %q: %v", got, want, err)
		}
	}
}

func TestWindows1252ThatSpellsUTF8ByChance(t *testing.T) {
	for data, want := range map[string]string{
		"\x93CAF\xc9\x92S\x94":       "“CAFÉ’S”",
		"\x84Gru\xdf\x93":            "„Gruß“",
		"\x94P\xc5\x94":              "”PÅ”",
		"\xab\xa0\xe9t\xe9\xa0\xbb.": "«\u00a0été\u00a0».",
	} {
		if got, err := textfile.Decode([]byte(data)); string(got) != want || err != nil {
			t.Errorf("got %q, want %q: %v", got, want, err)
		}
	}
}
