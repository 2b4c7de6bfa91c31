package xlights

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Other people's shows are not ours to ship, so they are read from beside the checkout.
// Each has an expected.md with the ports of one controller, worked out from xLights' rules.
func TestSampleShows(t *testing.T) {
	sheets, _ := filepath.Glob("../../../../shared/samples/xlights/*/expected.md")
	if len(sheets) == 0 {
		t.Skip("no sample shows beside the checkout")
	}
	for _, path := range sheets {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			sheet, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			show, err := Parse(readShow(t, filepath.Dir(path)))
			if err != nil {
				t.Fatal(err)
			}
			checkPorts(t, show, string(sheet))
			for _, c := range show.Controllers() {
				if (c.Ports > 0) != (c.Refusal == "") {
					t.Errorf("%s has %d pixel ports, and the refusal %q", c.Name, c.Ports, c.Refusal)
				}
			}
		})
	}
}

func checkPorts(t *testing.T, show *Show, sheet string) {
	find := func(pattern string) string { return regexp.MustCompile(pattern + "|$").FindStringSubmatch(sheet)[1] }
	number := func(pattern string) int {
		n, _ := strconv.Atoi(find(pattern))
		return n
	}
	config := mustImport(t, show, find("controller `(.+?)`"), none)

	var got, want []string
	for _, o := range config.Outputs {
		pixels, first := 0, o.Segments[0]
		var models []string
		for _, s := range o.Segments {
			pixels += s.Pixels
			models = append(models, s.describe())
		}
		channel := first.DDPChannel - number(`offset on the wire: (\d+)`)
		if first.DDPChannel == 0 {
			channel = (first.Universe-number(`universes (\d+)-`))*number(`(\d+) channels each`) + first.Channel
		}
		got = append(got, fmt.Sprintf("| %s | %d | %d | %s |", strings.TrimPrefix(o.Name, "port-"), pixels, channel, strings.Join(models, ", ")))
	}
	// A string type and being a shadow change nothing in a configuration.
	simplify := strings.NewReplacer("; GRB Nodes", "", ", shadow", "", "Brightness", "brightness")
	for _, row := range regexp.MustCompile(`(?m)^\| \d.*\|`).FindAllString(sheet, -1) {
		want = append(want, simplify.Replace(row))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	wantIn(t, config.warnings, find(`not on a pixel port: (.+)\.`))
}

// describe writes a segment as expected.md writes a model.
func (s segment) describe() string {
	var set []string
	for key, value := range map[string]string{
		"brightness": strings.TrimSuffix(s.Brightness, "%"), "colorOrder": s.Order,
		"endNullNodes": strconv.Itoa(s.NullsAfter), "nullNodes": strconv.Itoa(s.NullsBefore),
	} {
		if value != "" && value != "0" && value != "RGB" {
			set = append(set, key+"="+value)
		}
	}
	slices.Sort(set)
	return fmt.Sprintf("%s (%s)", s.Name, strings.TrimSuffix(fmt.Sprintf("%d; %s", s.Pixels, strings.Join(set, ", ")), "; "))
}
