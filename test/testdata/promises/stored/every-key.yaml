# Every key of the first release, away from its default wherever the tests can still reach the node.
$schema: pixelbridge.schema.json
version: 1
name: every key
http:
  listen: [":8080", "127.0.0.1:8081"]
  password_file: own.password
inputs:
  interfaces: [eth0]
  merge: ltp
  frame_gap: 6ms
  sacn: {enabled: true, port: 5569, multicast: false, sync_universe: 900, strict_sync: true}
  artnet: {enabled: true, port: 6455, priority: 110, timeout: 20s, offset: 1}
  ddp: {enabled: true, port: 4049, priority: 90, timeout: 3s}
outputs:
  - name: layout
    device: /dev/spidev0.0
    chip: neopixel
    fps: 20
    flush: frame
    on_loss: fade
    on_exit: hold
    segments:
      - {name: gutter, pixels: 4, universe: 1, channel: 4, nulls_before: 1, nulls_after: 2}
      - {name: star, pixels: 3, group: 2, reverse: true, order: BRG}
      - {name: panel, pixels: 6, zigzag: 3}
      - {name: ring, pixels: 3, map: [3, 0, 1, 2]}
      - {name: mirror, pixels: 2, universe: 1, channel: 4}
      - {name: straddle, pixels: 3, universe: 1, channel: 508, universe_size: 512, ddp_channel: 100}
  - name: colour
    device: /dev/spidev1.0
    chip: ws2811
    on_loss: blackout
    gamma: 2.2
    segments:
      - {pixels: 3}
      - {pixels: 3, gamma: 1, brightness: 40%}
      - {pixels: 3, white_balance: [100, 80, 60]}
      - {pixels: 3, input: mono}
  - name: white
    device: /dev/spidev2.0
    chip: sk6812rgbw
    on_loss: "#102030"
    segments:
      - {pixels: 2}
      - {pixels: 2, input: rgb, white: extract}
      - {pixels: 2, input: rgb, white: add, white_balance: [100, 100, 100, 50]}
      - {pixels: 2, input: rgb, white: "off"}
  - {name: limited, device: /dev/spidev3.0, chip: ws2813, pixels: 8, max_amps: 0.1, channel_ma: 30, on_loss: rainbow}
  - {name: dim, device: /dev/spidev4.0, chip: apa102, pixels: 4, hdr: true, brightness: 3, speed_hz: 4000000}
  - {name: dithered, device: /dev/spidev5.0, chip: ws2801, pixels: 4, dither: true}
  - {name: deep, device: /dev/spidev6.0, chip: hd108, pixels: 2, input: rgb16, universe: 3}
  - {name: two whites, device: /dev/spidev7.0, chip: ws2805, pixels: 2, input: rgbww, symbol_bits: 8}
  - {name: preview, device: virtual, chip: lpd8806, pixels: 3}
