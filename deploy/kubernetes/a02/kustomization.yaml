apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../twin
nameSuffix: -a02
labels:
  - pairs:
      app.kubernetes.io/instance: a02
    includeSelectors: true
configMapGenerator:
  - name: site
    files: [site.toml]
