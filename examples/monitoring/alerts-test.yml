# For `promtool test rules`. Each alert must fire for the loop "bad", and not for the loop "good".
rule_files: [alerts.yml]
evaluation_interval: 10s
tests:
  - interval: 10s
    input_series:
      - { series: 'up{job="recede",instance="bad"}', values: 0x30 }
      - { series: 'up{job="recede",instance="good"}', values: 1x30 }
      - { series: 'recede_plant_connected{loop="bad"}', values: 0x30 }
      - { series: 'recede_plant_connected{loop="good"}', values: 0x30 }
      - { series: 'recede_plant_connections_total{loop="bad"}', values: 1x30 }
      - { series: 'recede_plant_connections_total{loop="good"}', values: 0x30 }
      - { series: 'recede_ticks_total{loop="bad",status="optimal"}', values: 0+90x30 }
      - { series: 'recede_ticks_total{loop="good",status="optimal"}', values: 0+99x30 }
      - { series: 'recede_ticks_total{loop="bad",status="deadline"}', values: 0+5x30 }
      - { series: 'recede_ticks_total{loop="good",status="deadline"}', values: 7x30 }
      - { series: 'recede_ticks_total{loop="bad",status="invalid"}', values: 0+5x30 }
      - { series: 'recede_ticks_total{loop="good",status="invalid"}', values: 7x30 }
      - { series: 'recede_fallbacks_total{loop="bad",source="hold"}', values: 0+10x30 }
      - { series: 'recede_fallbacks_total{loop="good",source="hold"}', values: 0+1x30 }
      # The bad loop ticks every 2 minutes.
      - { series: 'recede_slow_ticks_total{loop="bad"}', values: 0x11 1x11 2x11 }
      - { series: 'recede_slow_ticks_total{loop="good"}', values: 0+1x30 }
      - { series: 'recede_tick_duration_seconds_count{loop="bad"}', values: 0x11 1x11 2x11 }
      - { series: 'recede_tick_duration_seconds_count{loop="good"}', values: 0+200x30 }
      - { series: 'recede_link_errors_total{loop="bad",kind="overrun"}', values: 0+1x30 }
      - { series: 'recede_link_errors_total{loop="good",kind="overrun"}', values: 3x30 }
      - { series: 'recede_telemetry_dropped_total{loop="bad"}', values: 0+1x30 }
      - { series: 'recede_telemetry_dropped_total{loop="good"}', values: 3x30 }
    promql_expr_test:
      - expr: count by (alertname, loop, instance) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples:
          - { labels: '{alertname="RecedeDown",instance="bad"}', value: 1 }
          - { labels: '{alertname="RecedePlantLost",loop="bad"}', value: 1 }
          - { labels: '{alertname="RecedeFallingBack",loop="bad"}', value: 1 }
          - { labels: '{alertname="RecedeDeadlinesMissed",loop="bad"}', value: 1 }
          - { labels: '{alertname="RecedeInvalidMeasurements",loop="bad"}', value: 1 }
          - { labels: '{alertname="RecedeSlowTicks",loop="bad"}', value: 1 }
          - { labels: '{alertname="RecedeLinkErrors",loop="bad"}', value: 1 }
          - { labels: '{alertname="RecedeTelemetryDropped",loop="bad"}', value: 1 }
