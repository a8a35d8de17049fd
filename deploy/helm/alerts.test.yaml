# promtool test rules deploy/helm/alerts.test.yaml
rule_files: [tilewright/files/alerts.yaml]

tests:
  - name: a service is down only when all of its replicas are
    interval: 1m
    input_series:
      - { series: 'up{job="tilewright",component="style",instance="a"}', values: 0x10 }
      - { series: 'up{job="tilewright",component="renderer",instance="a"}', values: 0x10 }
      - { series: 'up{job="tilewright",component="renderer",instance="b"}', values: 1x10 }
    alert_rule_test:
      - { alertname: TilewrightServiceDown, eval_time: 2m }
      - alertname: TilewrightServiceDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: { job: tilewright, component: style, severity: critical }
            exp_annotations: { summary: No replica of style answers. }
      - alertname: TilewrightAbsent
        eval_time: 6m
        exp_alerts:
          - exp_labels: { job: tilewright, component: gateway, severity: critical }
            exp_annotations: { summary: Prometheus finds no gateway. }

  - name: failures count by colour, and probes do not count
    interval: 1m
    input_series:
      - {
          series: 'http_requests_total{job="tilewright",colour="blue",route="/search",status_class="2xx"}',
          values: 0+900x20,
        }
      - {
          series: 'http_requests_total{job="tilewright",colour="blue",route="/search",status_class="5xx"}',
          values: 0+100x20,
        }
      - {
          series: 'http_requests_total{job="tilewright",colour="green",route="/search",status_class="2xx"}',
          values: 0+10x20,
        }
      - {
          series: 'http_requests_total{job="tilewright",colour="green",route="/health",status_class="5xx"}',
          values: 0+20x20,
        }
    alert_rule_test:
      - alertname: TilewrightRequestsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: tilewright, colour: blue, severity: critical }
            exp_annotations: { summary: 10% of requests fail or are shed. }

  - name: tiles turn slow
    interval: 1m
    input_series:
      - {
          series: 'http_request_duration_seconds_bucket{job="tilewright",route="/data/x",le="0.5"}',
          values: 0+99x20 1980+80x20,
        }
      - { series: 'http_request_duration_seconds_bucket{job="tilewright",route="/data/x",le="1"}', values: 0+100x41 }
      - { series: 'http_request_duration_seconds_bucket{job="tilewright",route="/data/x",le="+Inf"}', values: 0+100x41 }
    alert_rule_test:
      - { alertname: TilewrightTilesSlow, eval_time: 20m }
      - alertname: TilewrightTilesSlow
        eval_time: 40m
        exp_alerts:
          - exp_labels: { job: tilewright, severity: warning }
            exp_annotations: { summary: One tile in twenty takes over half a second. }

  - name: renderers fall behind, and their workers crash
    interval: 1m
    input_series:
      - { series: 'render_queue_depth{job="tilewright"}', values: 0 128 0x18 40x20 }
      - {
          series: 'render_workers_replaced_total{job="tilewright",reason="render_worker_crashed"}',
          values: 1x20 2+1x20,
        }
    alert_rule_test:
      - { alertname: TilewrightRendersQueueing, eval_time: 12m }
      - { alertname: TilewrightRenderWorkersDying, eval_time: 12m }
      - alertname: TilewrightRendersQueueing
        eval_time: 40m
        exp_alerts:
          - exp_labels: { job: tilewright, severity: warning }
            exp_annotations: { summary: Renders wait for a worker. Add renderers. }
      - alertname: TilewrightRenderWorkersDying
        eval_time: 40m
        exp_alerts:
          - exp_labels: { job: tilewright, reason: render_worker_crashed, severity: warning }
            exp_annotations: { summary: Render workers keep being replaced (render_worker_crashed). }

  - name: a source breaks, and Redis becomes unavailable
    interval: 1m
    input_series:
      - { series: 'sources{job="tilewright",state="open"}', values: 3x40 }
      - { series: 'sources{job="tilewright",state="failed"}', values: 0x20 1x20 }
      - { series: 'redis_failures_total{job="tilewright"}', values: 0+1x20 80+60x20 }
    alert_rule_test:
      - { alertname: TilewrightSourceBroken, eval_time: 20m }
      - { alertname: TilewrightRedisAway, eval_time: 20m }
      - alertname: TilewrightSourceBroken
        eval_time: 35m
        exp_alerts:
          - exp_labels: { job: tilewright, severity: warning }
            exp_annotations: { summary: A source does not open. The log of tile-source says why. }
      - alertname: TilewrightRedisAway
        eval_time: 35m
        exp_alerts:
          - exp_labels: { job: tilewright, severity: warning }
            exp_annotations: { summary: 'Redis does not answer. Maps are still served, but jobs may be refused.' }

  - name: the first failure of a job is noticed, and later forgotten
    interval: 1m
    input_series:
      - { series: 'jobs_finished_total{job="tilewright",kind="build",state="failed"}', values: _x5 1x60 }
    alert_rule_test:
      - alertname: TilewrightJobFailed
        eval_time: 7m
        exp_alerts:
          - exp_labels: { job: tilewright, kind: build, severity: warning }
            exp_annotations: { summary: 'A build job failed. `tilewright jobs list` says why.' }
      - { alertname: TilewrightJobFailed, eval_time: 50m }

  - name: jobs may wait behind a long one, but not behind none
    interval: 1m
    input_series:
      - { series: 'job_queue_depth{job="tilewright",state="waiting"}', values: 2x40 }
      - { series: 'job_queue_depth{job="tilewright",state="active"}', values: 1x20 0x20 }
    alert_rule_test:
      - { alertname: TilewrightJobsStuck, eval_time: 20m }
      - alertname: TilewrightJobsStuck
        eval_time: 40m
        exp_alerts:
          - exp_labels: { job: tilewright, severity: warning }
            exp_annotations: { summary: 'Jobs wait, and no worker takes them.' }

  - name: old data matters only where it should be current, and until it has caught up
    interval: 1m
    input_series:
      - { series: 'tileset_data_age_seconds{job="tilewright",tileset="plain",follows="false"}', values: 900000+60x100 }
      - {
          series: 'tileset_data_age_seconds{job="tilewright",tileset="malta",follows="true"}',
          values: 171000+60x80 9000x20,
        }
    alert_rule_test:
      - { alertname: TilewrightDataStale, eval_time: 50m }
      - alertname: TilewrightDataStale
        eval_time: 70m
        exp_alerts:
          - exp_labels: { job: tilewright, tileset: malta, severity: warning }
            exp_annotations: { summary: 'The data of malta is over two days old, though it follows replication.' }
      - { alertname: TilewrightDataStale, eval_time: 85m }
