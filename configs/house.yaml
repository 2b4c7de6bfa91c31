# Two buses of a Pi 4, fed by xLights.
# yaml-language-server: $schema=pixelbridge.schema.json
version: 1
name: Façade
http:
  listen: [":8080"]
inputs:
  merge: htp
  sacn: {sync_universe: 999}
  artnet: {offset: 1, timeout: 10s} # the sender counts from 0
outputs:
  - name: roof
    device: /dev/spidev0.0
    chip: ws2812b
    gamma: 2.2
    max_amps: 8
    on_loss: fade
    segments:
      - {name: gutter, pixels: 120, universe: 1, nulls_before: 1}
      - {name: star, pixels: 50, reverse: true, brightness: 40}
  - name: window
    device: /dev/spidev1.0
    chip: apa102
    pixels: 256
    universe: 10
    zigzag: 16
    hdr: true
    white_balance: [100, 90, 80]
    on_loss: "#201008"
