# The clocks and symbol sizes that the first release gave the chips whose windows were too wide.
# With no password_file, the password is the one in pixelbridge.password.
outputs:
  - {device: /dev/spidev0.0, pixels: 2, chip: ws2812b, speed_hz: 3000000}
  - {device: /dev/spidev1.0, pixels: 2, chip: ws2812b, speed_hz: 6000000, symbol_bits: 8}
  - {device: /dev/spidev2.0, pixels: 2, chip: ws2811, speed_hz: 3125000}
  - {device: /dev/spidev3.0, pixels: 2, chip: ws2811, speed_hz: 6250000, symbol_bits: 8}
  - {device: /dev/spidev4.0, pixels: 2, chip: ws2811, speed_hz: 3125000, symbol_bits: 3}
  - {device: /dev/spidev5.0, pixels: 2, chip: ws2813, speed_hz: 3125000, symbol_bits: 4}
  - {device: /dev/spidev6.0, pixels: 2, chip: ws2813, speed_hz: 6250000, symbol_bits: 8}
  - {device: /dev/spidev7.0, pixels: 2, chip: ws2813, speed_hz: 2660000, symbol_bits: 3}
  - {device: /dev/spidev8.0, pixels: 2, chip: sk6812, speed_hz: 3125000}
  - {device: /dev/spidev9.0, pixels: 2, chip: sk6812rgbw, speed_hz: 6250000, symbol_bits: 8}
  - {device: /dev/spidev10.0, pixels: 2, chip: ws2812b, symbol_bits: 4}
  - {device: /dev/spidev11.0, pixels: 2, chip: ws2811, symbol_bits: 3}
  - {device: /dev/spidev12.0, pixels: 2, chip: ws2813, symbol_bits: 3}
  - {device: /dev/spidev13.0, pixels: 2, chip: sk6812, symbol_bits: 8}
