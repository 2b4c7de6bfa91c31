package xlights

import (
	"fmt"
	"testing"
)

// Each model starts at channel 1 on port 1, and a single pixel on port 9 follows it.
func TestModelTypes(t *testing.T) {
	for _, tt := range []struct{ attributes, want string }{
		{`DisplayAs="Single Line" parm1="2" parm2="10" parm3="3"`, "1:10@1 2:10@31 9:1@61"},
		{`DisplayAs="Star" parm1="9" parm2="9" NumStrings="1" NodesPerString="50"`, "1:50@1 9:1@151"},
		{`DisplayAs="Circle" NodesPerString="7"`, "1:7@1 9:1@22"},
		{`DisplayAs="Wreath" parm1="1" parm2="7"`, "1:7@1 9:1@22"},
		{`DisplayAs="Icicles" parm1="2" parm2="7"`, "1:7@1 2:7@22 9:1@43"},
		{`DisplayAs="Vert Matrix" parm1="2" parm2="10" parm3="3"`, "1:9@1 2:9@31 9:1@58"},
		{`DisplayAs="Tree 360" parm1="1" parm2="10" parm3="2"`, "1:10@1 9:1@31"},
		{`DisplayAs="Sphere" NumStrings="1" NodesPerString="11" StrandsPerString="2"`, "1:10@1 9:1@31"},
		{`DisplayAs="Sphere 180" parm1="2" parm2="10" parm3="2"`, "1:10@1 2:10@31 9:1@61"},
		{`DisplayAs="Spinner" NumStrings="2" NodesPerArm="5" ArmsPerString="3"`, "1:15@1 2:15@46 9:1@91"},
		{`DisplayAs="Arches" NumArches="3" NodesPerArch="10" LayerSizes=""`, "1:30@1 9:1@91"},
		{`DisplayAs="Arches" NumArches="3" NodesPerArch="10" LayerSizes="4,6"`, "1:10@1 9:1@31"},
		{`DisplayAs="Candy Canes" NumCanes="3" NodesPerCane="4"`, "1:12@1 9:1@37"},
		{`DisplayAs="Window Frame" TopNodes="5" SideNodes="7" BottomNodes="0"`, "1:19@1 9:1@58"},
		{`DisplayAs="Cube" CubeWidth="2" CubeHeight="3" CubeDepth="4" Strings="2"`, "1:12@1 2:12@37 9:1@73"},
		{`DisplayAs="Poly Line" parm1="1" parm2="10" DropPattern="3,-4"`, "1:10@1 9:1@31"},
		{`DisplayAs="Poly Line" NodesPerString="11" DropPattern="3,-4"`, "1:14@1 9:1@43"},
		{`DisplayAs="Poly Line" parm2="99" NumPoints="3" Seg1="2" Seg2="1" Seg3="8" DropPattern="3,4"`, "1:10@1 9:1@31"},
		{`DisplayAs="Poly Line" parm2="10" PolyStrings="2" PolyNode1="1" PolyNode2="4"`, "1:3@1 2:7@10 9:1@31"},
		{`DisplayAs="MultiPoint" NumPoints="6" MultiStrings="2"`, "1:3@1 2:3@10 9:1@19"},
		{`DisplayAs="Custom" CustomModel="1,,2;,7,|,2,"`, "1:7@1 9:1@22"},
		{`DisplayAs="Custom" CustomModel="9" CustomModelCompressed="1,0,50;4,60,0,1"`, "1:4@1 9:1@13"},
		{`DisplayAs="Custom" CustomModel="1,10" CustomStrings="2" NodeStart1="7" NodeStart2="1"`, "1:4@19 2:6@1 9:1@31"},
		{`DisplayAs="Custom" CustomModel="1,10" CustomStrings="2" String1="1" String2="3"`, "1:2@1 2:8@7 9:1@31"},
		{`DisplayAs="Custom" CustomModel="1,10" CustomStrings="2" Advanced="1" String1="1" String2="101"`, "1:5@1 2:5@101 9:1@116"},
		{`DisplayAs="Channel Block" NumChannels="5"`, "1:2@1 9:1@6"},
		{`DisplayAs="DmxMovingHead" DmxChannelCount="16"`, "1:6@1 9:1@17"},
		{`DisplayAs="Image"`, "1:1@1 9:1@4"},
		{`DisplayAs="Label" StringType="Single Color White"`, "1:1@1 9:1@2"},

		{`DisplayAs="Star" parm2="10" StringType="WRGB Nodes"`, "1:10@1 9:1@41"},
		{`DisplayAs="Star" parm2="10" StringType="RGBWW Nodes"`, "1:10@1 9:1@51"},
		{`DisplayAs="Star" parm2="10" StringType="Node Single Color"`, "1:4@1 9:1@11"},
		{`DisplayAs="Star" parm1="2" parm2="10" StringType="3 Channel RGB"`, "1:1@1 2:1@4 9:1@7"},
		{`DisplayAs="Star" parm2="10" StringType="4 Channel RGBW"`, "1:1@1 9:1@5"},
		{`DisplayAs="Arches" parm1="3" parm2="10" StringType="Strobes"`, "1:10@1 9:1@31"},
		{`DisplayAs="Arches" parm1="2" parm2="7" StringType="3 Channel RGB"`, "1:14@1 9:1@43"},
		{`DisplayAs="Arches" parm1="2" parm2="7" LayerSizes="3,4" StringType="3 Channel RGB"`, "1:7@1 9:1@22"},
		{`DisplayAs="Candy Canes" parm1="2" parm2="7" StringType="3 Channel RGB"`, "1:2@1 9:1@7"},
		{`DisplayAs="Window Frame" parm1="2" parm2="7" StringType="3 Channel RGB"`, "1:1@1 9:1@4"},
		{`DisplayAs="Star" parm2="10" StringType="Superstring" SuperStringColour0="#f00" SuperStringColour1="#0f0"`, "1:1@1 9:1@3"},
	} {
		show := parse(t, ddpController, prop("A", tt.attributes, `Port="1"`)+line("B", 1, ">A:1", `Port="9"`))
		if got := mustImport(t, show, "", none).layout(); got != tt.want {
			t.Errorf("%s: got %s, want %s", tt.attributes, got, tt.want)
		}
	}
}

func TestStartChannelForms(t *testing.T) {
	// Pi starts at 48 + 100 + 1 = 149, and its universe 8 at 659. The anchor covers 179-208.
	networks := `<network NetworkType="LOR" ComPort="COM1" BaudRate="57600" MaxChannels="48" Enabled="No"/>` +
		universeController("Other", "192.0.2.9", e131, 7, 100) +
		universeController("Pi", "192.0.2.10", e131, 7, 510, 8, 510)
	for start, want := range map[string]string{
		"149":              "7/1",
		"#8:4":             "8/4",
		"#7:111":           "7/11", // Other has the first universe 7
		"#192.0.2.10:7:4":  "7/4",
		"!Pi:514":          "8/4",
		"! Pi : 2":         "7/2",
		">a: b:1":          "7/61",
		"&lt;a: b:4":       "7/64",
		"@a: b:4":          "7/34",
		"4:10":             "8/10",
		"#192.0.2.9:7:101": "7/1",
	} {
		show := parse(t, networks, line("A", 5, start, `Port="1"`)+line(" a: b ", 10, "!Pi:31", `Port="2"`))
		s := mustImport(t, show, "Pi", none).Outputs[0].Segments[0]
		if got := fmt.Sprintf("%d/%d", s.Universe, s.Channel); got != want || s.Name != "A" {
			t.Errorf("%s: got %s at %s, want A at %s", start, s.Name, got, want)
		}
	}
}

func TestOldRowsFormControllers(t *testing.T) {
	show := parse(t, `
		<network NetworkType="E131" ComPort="192.0.2.10" BaudRate="1" NumUniverses="2" MaxChannels="510" Description="Roof"/>
		<network NetworkType="E131" ComPort="192.0.2.10" BaudRate="3" MaxChannels="510" Description="Eaves"/>
		<network NetworkType="E131" ComPort="192.0.2.10" BaudRate="9" MaxChannels="510" Description="Roof"/>`,
		`<model name="A" DisplayAs="Single Line" parm1="1" parm2="5" StartChannel="!Eaves:4" ControllerConnection="WS2811:3"/>`)
	list := show.Controllers()
	if len(list) != 3 || list[1] != (Controller{"Roof", "192.0.2.10", e131, 1530, 1, ""}) || list[2].Name != "Roof (2)" {
		t.Fatalf("got %+v", list)
	}
	wantIn(t, list[2].Refusal, "no model uses its channels")
	wantIn(t, mustImport(t, show, "roof", none).text, "port-3", "universe: 3, channel: 4")
	_, err := show.Import("Shed", none)
	wantIn(t, fmt.Sprint(err), `no controller "Shed"`, `"Roof (2)"`)
}

func TestBrokenModelStopsOnlyItsController(t *testing.T) {
	networks := universeController("Good", "192.0.2.9", e131, 1, 510) + universeController("Bad", "192.0.2.10", e131, 2, 510)
	fine := line("G", 5, "!Good:1", `Port="1"`) + line("F", 5, "!Bad:1", `Port="1"`)
	star := func(name, attributes string) string { return prop(name, `DisplayAs="Star" `+attributes, `Port="2"`) }
	for want, models := range map[string]string{
		"in a loop":                       star("A", `parm2="5" Controller="Bad" StartChannel=">B:1"`) + star("B", `parm2="5" StartChannel="@A:1"`),
		"no such model":                   star("A", `parm2="5" Controller="Bad" StartChannel=">Gone:1"`),
		"no such controller":              star("A", `parm2="5" Controller="Bad" StartChannel="!Gone:1"`),
		"no such output":                  star("A", `parm2="5" Controller="Bad" StartChannel="3:1"`),
		"no controller has that universe": star("A", `parm2="5" StartChannel="#192.0.2.10:77:1"`),
		"not end in a channel number":     star("A", `parm2="5" StartChannel="!Bad:x"`),
		"size is unknown":                 star("A", `parm2="5" StartChannel=">B:1"`) + prop("B", `DisplayAs="New" StartChannel="600"`, ""),
		`parm2 is "2000000000"`:           star("A", `parm2="2000000000" StartChannel="600"`),
		"over the limit of 10000000":      star("A", `parm1="4000" parm2="9000000" StartChannel="600"`),
		"over the limit of 65535":         star("A", `parm2="70000" StartChannel="600"`),
	} {
		show := parse(t, networks, fine+models)
		_, err := show.Import("Bad", none)
		wantIn(t, fmt.Sprint(err), `model "A"`, want)
		if got := mustImport(t, show, "Good", none); got.warnings != "" {
			t.Errorf("%s: the other controller is warned: %s", want, got.warnings)
		}
	}

	show := parse(t, networks, fine+star("A", `parm2="5" StartChannel=">Gone:1"`))
	wantIn(t, mustImport(t, show, "Good", none).warnings, `model "A" cannot be placed`)
}
