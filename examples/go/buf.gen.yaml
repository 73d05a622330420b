version: v2
clean: true
inputs:
  - directory: ../../proto
    paths: [../../proto/earshot/v1]
# The stubs become a package of this module.
managed:
  enabled: true
  override:
    - file_option: go_package_prefix
      value: example.com/earshot/gen
plugins:
  - local: [go, tool, protoc-gen-go]
    out: gen
    opt: paths=source_relative
  - local: [go, tool, protoc-gen-go-grpc]
    out: gen
    opt: paths=source_relative
