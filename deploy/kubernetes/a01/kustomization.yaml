apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../twin
nameSuffix: -a01
labels:
  - pairs:
      app.kubernetes.io/instance: a01
    includeSelectors: true
configMapGenerator:
  - name: site
    files: [site.toml]
