# configs/release/build sets the variables, and runs nfpm from the top of the checkout.
name: pixelbridge
version: ${VERSION}
arch: ${DEB_ARCH}
section: net
maintainer: The pixelbridge project <pixelbridge@example.invalid>
license: MIT
description: |-
  network pixel server for SPI LED strips
  Takes sACN, Art-Net and DDP, and drives LED strips from a Raspberry Pi's SPI buses.
depends: [adduser, init-system-helpers, procps]
umask: 0o022
contents:
  - {src: "${STAGE}/pixelbridge", dst: /usr/bin/pixelbridge, expand: true}
  - {src: configs/systemd/pixelbridge.service, dst: /usr/lib/systemd/system/pixelbridge.service}
  - {src: configs/debian/60-pixelbridge.rules, dst: /usr/lib/udev/rules.d/60-pixelbridge.rules}
  # postinst copies the demo to /etc. As a conffile, dpkg would ask about it once the page had saved it.
  - {src: configs/*.yaml, dst: /usr/share/pixelbridge/}
  - {src: configs/pixelbridge.*, dst: /usr/share/pixelbridge/}
  - {src: configs/prometheus, dst: /usr/share/pixelbridge/prometheus, type: tree}
  - {src: configs/grafana, dst: /usr/share/pixelbridge/grafana, type: tree}
  - {src: docs, dst: /usr/share/doc/pixelbridge, type: tree}
  - {src: "${STAGE}/LICENSES.txt", dst: /usr/share/doc/pixelbridge/copyright, expand: true}
scripts:
  postinstall: configs/debian/postinst
  preremove: configs/debian/prerm
  postremove: configs/debian/postrm
