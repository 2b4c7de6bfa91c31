# pixelbridge's configuration. It began as the demo: a 16 x 16 matrix that needs no hardware.
outputs:
  - name: demo
    device: virtual # /dev/spidev0.0 for a real strip
    chip: ws2812b
    pixels: 256
    universe: 1
    zigzag: 16
    on_loss: rainbow # until data comes
