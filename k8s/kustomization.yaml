apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: earshot
resources:
  - namespace.yaml
  - crds.yaml
  - earshot.yaml
configurations:
  - image-fields.yaml
