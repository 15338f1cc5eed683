# One folder for each block. To add a block, copy one and list it here.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: armg
resources:
  - a01
  - a02
images:
  - name: armg-twin
    newName: registry.example/armg-twin
    newTag: 0.1.0
