apiVersion: v2
name: tilewright
description: Vector and raster tiles, static maps, styles, fonts and place search, as six services with blue-green releases
type: application
version: 0.1.0
appVersion: 0.1.0
# gRPC probes and unhealthyPodEvictionPolicy.
kubeVersion: '>=1.27.0-0'
keywords: [maps, tiles, openstreetmap, maplibre, geocoding]
