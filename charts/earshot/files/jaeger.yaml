service:
  extensions: [jaeger_storage, jaeger_query, healthcheckv2]
  pipelines:
    traces:
      receivers: [otlp]
      processors: [batch]
      exporters: [jaeger_storage_exporter]
receivers:
  otlp:
    protocols:
      grpc: {endpoint: ":4317"}
      http: {endpoint: ":4318"}
processors:
  batch: {}
exporters:
  jaeger_storage_exporter: {trace_storage: memory}
extensions:
  jaeger_storage:
    backends:
      memory:
        memory:
          max_traces: {{ int .Values.jaeger.maxTraces }}
  jaeger_query:
    storage: {traces: memory}
  healthcheckv2:
    use_v2: true
    http: {endpoint: ":13133"}
