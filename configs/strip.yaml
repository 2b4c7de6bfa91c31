# One strip on SPI0 (GPIO 10, header pin 19), from universe 1.
# yaml-language-server: $schema=pixelbridge.schema.json
outputs:
  - chip: ws2812b
    pixels: 300
    max_amps: 4 # what the power supply gives, with some to spare
