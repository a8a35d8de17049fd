# The chart narrows each job="tilewright" to its own release. docs/operations/troubleshoot.md says what to do about each alert.
groups:
  - name: tilewright
    rules:
      - alert: TilewrightServiceDown
        expr: max by (namespace, job, colour, component) (up{job="tilewright"}) == 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: No replica of {{ $labels.component }} answers.
      - alert: TilewrightAbsent
        expr: absent(up{job="tilewright",component="gateway"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Prometheus finds no gateway.
      - alert: TilewrightRequestsFailing
        expr: |
          sum by (namespace, job, colour) (rate(http_requests_total{job="tilewright",status_class="5xx",route!="/health"}[5m]))
            / sum by (namespace, job, colour) (rate(http_requests_total{job="tilewright",route!~"/health|/livez"}[5m]))
            > 0.02
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $value | humanizePercentage }} of requests fail or are shed.'
      - alert: TilewrightTilesSlow
        expr: |
          histogram_quantile(0.95,
            sum by (namespace, job, colour, le) (rate(http_request_duration_seconds_bucket{job="tilewright",route=~"/data/.*"}[5m]))
          ) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One tile in twenty takes over half a second.
      - alert: TilewrightRendersQueueing
        expr: avg by (namespace, job, colour) (avg_over_time(render_queue_depth{job="tilewright"}[5m])) > 16
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Renders wait for a worker. Add renderers.
      - alert: TilewrightRenderWorkersDying
        expr: sum by (namespace, job, colour, reason) (increase(render_workers_replaced_total{job="tilewright"}[15m])) > 5
        labels: { severity: warning }
        annotations:
          summary: Render workers keep being replaced ({{ $labels.reason }}).
      - alert: TilewrightSourceBroken
        expr: max by (namespace, job, colour) (sources{job="tilewright",state="failed"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A source does not open. The log of tile-source says why.
      - alert: TilewrightRedisAway
        expr: sum by (namespace, job) (rate(redis_failures_total{job="tilewright"}[2m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Redis does not answer. Maps are still served, but jobs may be refused.
      - alert: TilewrightJobFailed
        # A counter appears with its first failure, and increase() alone would miss that one.
        expr: |
          sum by (namespace, job, kind) (
            increase(jobs_finished_total{job="tilewright",state="failed"}[30m]) > 0
            or (jobs_finished_total{job="tilewright",state="failed"} unless jobs_finished_total{job="tilewright",state="failed"} offset 30m)
          )
        labels: { severity: warning }
        annotations:
          summary: A {{ $labels.kind }} job failed. `tilewright jobs list` says why.
      - alert: TilewrightJobsStuck
        expr: |
          max by (namespace, job) (job_queue_depth{job="tilewright",state="waiting"}) > 0
            and max by (namespace, job) (job_queue_depth{job="tilewright",state="active"}) == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Jobs wait, and no worker takes them.
      - alert: TilewrightDataStale
        # Geofabrik publishes once a day, and some hours after the time of its data.
        expr: min by (namespace, job, tileset) (tileset_data_age_seconds{job="tilewright",follows="true"}) > 48 * 3600
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The data of {{ $labels.tileset }} is over two days old, though it follows replication.
