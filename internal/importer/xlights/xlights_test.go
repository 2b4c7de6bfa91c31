package xlights

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pixelbridge/pixelbridge/bridge/config"
	"github.com/pixelbridge/pixelbridge/driver"
	"github.com/pixelbridge/pixelbridge/internal/importer"
)

func readShow(t testing.TB, folder string) (networks, rgbeffects []byte) {
	t.Helper()
	networks, err := os.ReadFile(folder + "/" + NetworksFile)
	if err != nil {
		t.Fatal(err)
	}
	if rgbeffects, err = os.ReadFile(folder + "/" + RGBEffectsFile); err != nil {
		t.Fatal(err)
	}
	return networks, rgbeffects
}

const fixture = "../../../test/testdata/import/show"

func TestEncodingsImportTheSame(t *testing.T) {
	networks, rgbeffects := readShow(t, fixture)
	importAs := func(enc encoding.Encoding, lineEnd string) string {
		save := func(file []byte) []byte {
			saved, err := enc.NewEncoder().Bytes(bytes.ReplaceAll(file, []byte("\n"), []byte(lineEnd)))
			if err != nil {
				t.Fatal(err)
			}
			return saved
		}
		show, err := Parse(save(networks), save(rgbeffects))
		if err != nil {
			t.Fatalf("%v: %v", enc, err)
		}
		return mustImport(t, show, "Porch", none).text
	}
	want := importAs(unicode.UTF8, "\n")
	wantIn(t, want, `name: "Étoile de Noël", pixels: 50, universe: 11, channel: 89`, `name: "The \"big\" arch"`)
	for _, enc := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, lineEnd := range []string{"\r\n", "\r"} {
			if got := importAs(enc, lineEnd); got != want {
				t.Errorf("%v with %q: got\n%s", enc, lineEnd, got)
			}
		}
	}
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	networks, rgbeffects := readShow(t, fixture)
	for n := range len(bytes.TrimSpace(networks)) {
		_, err := Parse(networks[:n], rgbeffects)
		wantIn(t, fmt.Sprint(err), NetworksFile)
	}
	for n := range len(bytes.TrimSpace(rgbeffects)) {
		_, err := Parse(networks, rgbeffects[:n])
		wantIn(t, fmt.Sprint(err), RGBEffectsFile)
	}
}

func TestHostileCountsAreRefused(t *testing.T) {
	row := `<network NetworkType="E131" BaudRate="1" MaxChannels="512" NumUniverses="%s"/>`
	for want, show := range map[string][2]string{
		`NumUniverses is "2000000000"`: {fmt.Sprintf(row, "2000000000"), ""},
		"limit of 100000 universes":    {strings.Repeat(fmt.Sprintf(row, "60000"), 2), ""},
		"limit of 1000 controllers":    {strings.Repeat("<Controller/>", 1001), ""},
		"limit of 20000 <model>":       {ddpController, strings.Repeat("<model/>", 20001)},
		"limit of 200000 strings":      {ddpController, strings.Repeat(`<model DisplayAs="Star" parm1="4000" parm2="1"/>`, 51)},
		"has no controller":            {"", ""},
	} {
		_, err := Parse(files(show[0], show[1]))
		wantIn(t, fmt.Sprint(err), want)
	}
}

// A port that xLights lays out from our controller file must import as the chip that it names.
func TestControllerFileNamesOurChips(t *testing.T) {
	data, err := os.ReadFile("../../../configs/pixelbridge.xcontroller")
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Protocols []string `xml:"Controller>Variant>PixelProtocols>Protocol"`
	}
	if err := xml.Unmarshal(data, &file); err != nil || len(file.Protocols) == 0 {
		t.Fatalf("got %v, %v", file, err)
	}
	for _, name := range file.Protocols {
		if _, ok := driver.Lookup(name); !ok {
			t.Errorf("%s is not a chip", name)
		}
	}
}

func FuzzImport(f *testing.F) {
	networks, rgbeffects := readShow(f, fixture)
	f.Add(networks, rgbeffects)
	add := func(networks, models string) {
		a, b := files(networks, models)
		f.Add(a, b)
	}
	add(universeController("Pi", "192.0.2.10", artNet, 0, 10, 5, 512), line("A", 12, "#0:1", `Port="1" zigZag="5" reverse="1" gamma="2"`))
	add(`<network NetworkType="E131" BaudRate="1" MaxChannels="510" NumUniverses="3"/>`,
		`<model name="A" DisplayAs="Poly Line" Seg1="4" DropPattern="2,-3" PolyStrings="2" StartChannel="1:1" ControllerConnection="WS2811:1"/>`)
	add(ddpController, prop("A", `DisplayAs="Custom" CustomModel="1,9;3" CustomStrings="2" NodeStart2="4" StringType="WRGB Nodes"`, `Port="1" colorOrder="GRBW"`)+
		prop("B", `DisplayAs="Arches" parm1="2" parm2="3" Advanced="1" String1=">A:1" String2="@A:99"`, `Port="3"`))
	add(universeController("Pi", "192.0.2.10", e131, 1, 10)+universeController("More", "192.0.2.10", e131, 7, 9),
		prop("A", `DisplayAs="Channel Block" parm1="19"`, `Port="1" SmartRemote="1" SRMaxCascade="2" ts="2"`)+line("B", 2, "4", ""))
	f.Fuzz(func(t *testing.T, networks, rgbeffects []byte) {
		show, err := Parse(networks, rgbeffects)
		if err != nil {
			return
		}
		for _, c := range show.Controllers() {
			result, err := show.Import(c.Name, none)
			if (err == nil) != (c.Refusal == "") {
				t.Fatalf("%q is listed with refusal %q, but importing gives %v", c.Name, c.Refusal, err)
			}
			if err != nil {
				continue
			}
			if _, err := config.Parse("fuzz", result.Text); err != nil {
				t.Fatalf("%v:\n%s", err, result.Text)
			}
			again, err := show.Import(c.Name, importer.Options{Into: result.Text})
			if err != nil || len(again.Changes) > 0 {
				t.Fatalf("a second import gives %v and changes %q in:\n%s", err, again.Changes, result.Text)
			}
		}
	})
}
