# Prometheus alert rules for recede. The thresholds are starting points. A window must be longer than
# its `for`, or it never fires for a loop that ticks seldom.
groups:
  - name: recede
    rules:
      - alert: RecedeDown
        expr: up{job="recede"} == 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: The daemon at {{ $labels.instance }} does not answer.
      - alert: RecedePlantLost
        expr: recede_plant_connected == 0 and recede_plant_connections_total > 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: The plant of {{ $labels.loop }} left, and has not come back.
      - alert: RecedeFallingBack
        expr: >-
          sum without (source) (rate(recede_fallbacks_total[5m]))
          / sum without (status) (rate(recede_ticks_total[5m])) > 0.05
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: Fallbacks give over 5% of the inputs of {{ $labels.loop }}.
      - alert: RecedeDeadlinesMissed
        expr: rate(recede_ticks_total{status="deadline"}[1m]) > 0
        labels: { severity: warning }
        annotations:
          summary: Solves of {{ $labels.loop }} run out of their budget.
      - alert: RecedeInvalidMeasurements
        expr: rate(recede_ticks_total{status="invalid"}[1m]) > 0
        labels: { severity: warning }
        annotations:
          summary: The plant of {{ $labels.loop }} sends unusable measurements.
      - alert: RecedeSlowTicks
        expr: >-
          rate(recede_slow_ticks_total[5m]) / rate(recede_tick_duration_seconds_count[5m]) > 0.01
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: Over 1% of the ticks of {{ $labels.loop }} take over half its sample time.
      - alert: RecedeLinkErrors
        expr: sum without (kind) (rate(recede_link_errors_total[1m])) > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: The serial link of {{ $labels.loop }} keeps losing data.
      - alert: RecedeTelemetryDropped
        expr: rate(recede_telemetry_dropped_total[1m]) > 0
        labels: { severity: info }
        annotations:
          summary: Histograms and recordings of {{ $labels.loop }} have gaps.
