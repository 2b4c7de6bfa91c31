# Four strips on pins of the display port, which has 24. `sudo pixelbridge doctor --fix` prepares the Pi.
# yaml-language-server: $schema=pixelbridge.schema.json
version: 1
name: Garden
outputs: # each starts in a universe of its own
  - {name: roof, device: gpio18, chip: ws2811, pixels: 680, universe: 1, max_amps: 10}
  - {name: tree, device: gpio19, chip: ws2811, pixels: 400, universe: 5, zigzag: 50}
  - name: arches
    device: gpio20
    chip: ws2812b
    gamma: 2.2
    segments:
      - {name: Left arch, pixels: 75, universe: 8, nulls_before: 1}
      - {name: Right arch, pixels: 75, reverse: true}
  - {name: porch, device: gpio21, chip: sk6812rgbw, pixels: 120, universe: 9, on_loss: "#402008"}
