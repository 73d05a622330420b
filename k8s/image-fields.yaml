# The operator learns the peers' image from a variable. This lets an overlay's `images` change it.
images:
  - kind: Deployment
    path: spec/template/spec/containers[]/env[]/value
