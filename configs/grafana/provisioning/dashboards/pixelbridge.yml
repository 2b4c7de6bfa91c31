apiVersion: 1
providers:
  - name: pixelbridge
    type: file
    options:
      path: /etc/grafana/dashboards
