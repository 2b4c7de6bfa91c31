package xlights

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// polyLineNodes counts whole drops, whose sizes cycle through DropPattern.
func (r *shapeReader) polyLineNodes() int {
	var pattern []int64
	var cycle int64
	for text := range strings.SplitSeq(cmp.Or(r.attrs["DropPattern"], "1"), ",") {
		size, err := strconv.ParseInt(strings.TrimSpace(text), 10, 16)
		if err != nil {
			r.failf("DropPattern is %.40q, not a list of drop sizes", r.attrs["DropPattern"])
			return 0
		}
		size = max(size, -size, 1) // the sign says whether the drop hangs or stands
		pattern = append(pattern, size)
		cycle += size
	}

	if r.attrs["Seg1"] == "" {
		wanted := int64(r.count("NodesPerString", "parm2"))
		nodes := wanted / cycle * cycle
		for i := 0; nodes < wanted; i++ {
			nodes += pattern[i]
		}
		return r.limit(nodes)
	}

	// Deleting a point leaves its Seg attribute behind, so NumPoints says how many count.
	var drops int64
	points := min(r.get(maxNodes, 0, maxNodes, "NumPoints"), len(r.attrs))
	for i := 1; i < points; i++ {
		drops += int64(r.get(0, 0, maxNodes, "Seg"+strconv.Itoa(i)))
	}
	drops = int64(r.limit(drops))
	nodes := drops / int64(len(pattern)) * cycle
	for _, size := range pattern[:drops%int64(len(pattern))] {
		nodes += size
	}
	return r.limit(nodes)
}

// customNodes returns the highest node number of a custom model.
func (r *shapeReader) customNodes() int {
	name, grid := r.find("CustomModelCompressed", "CustomModel")
	separators := ",;|"
	if name == "CustomModelCompressed" {
		separators = ";" // each entry is "node,row,column"
	}
	lowest, highest := maxNodes, 0
	for cell := range strings.FieldsFuncSeq(grid, func(c rune) bool { return strings.ContainsRune(separators, c) }) {
		cell, _, _ = strings.Cut(cell, ",")
		cell = strings.TrimSpace(cell)
		if cell == "" {
			continue
		}
		node, err := strconv.Atoi(cell)
		if err != nil || node > maxNodes {
			r.failf("%s holds %.40q, not a node number up to %d", name, cell, maxNodes)
			return 0
		}
		if node > 0 {
			lowest, highest = min(lowest, node), max(highest, node)
		}
	}
	if highest > 0 && lowest > 1 {
		r.doubt = fmt.Sprintf("its nodes are numbered from %d, so the first %d LEDs of its string stay dark; "+
			"number them from 1 if there are no such LEDs", lowest, lowest-1)
	}
	return highest
}
