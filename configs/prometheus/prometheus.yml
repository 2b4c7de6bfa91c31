global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: pixelbridge # the alerts and the dashboard look for this name
    static_configs:
      - targets: # one line for each node
          - 127.0.0.1:8080
