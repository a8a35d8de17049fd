{{- define "tilewright.liveColour" -}}
{{- .Values.blueGreen.active | default "blue" -}}
{{- end -}}

{{- define "tilewright.idleColour" -}}
{{- ternary "green" "blue" (eq (include "tilewright.liveColour" .) "blue") -}}
{{- end -}}

{{/* The colours that run, as a JSON list of { colour, values }, with each colour's own values laid over the release's. */}}
{{- define "tilewright.colours" -}}
{{- $colours := list -}}
{{- range $colour := ternary (list "blue" "green") (list (include "tilewright.liveColour" .)) .Values.blueGreen.enabled -}}
  {{- $values := mergeOverwrite (deepCopy (omit $.Values "blueGreen")) (deepCopy (get $.Values.blueGreen $colour | default dict)) -}}
  {{- $colours = append $colours (dict "colour" $colour "values" $values) -}}
{{- end -}}
{{- toJson $colours -}}
{{- end -}}

{{/* Each service of each colour, as a JSON list of { colour, values, component, name, settings }. */}}
{{- define "tilewright.workloads" -}}
{{- $keys := dict "gateway" "gateway" "tile-source" "tileSource" "renderer" "renderer" "style" "style" "search" "search" "build" "build" -}}
{{- $workloads := list -}}
{{- range $side := include "tilewright.colours" . | fromJsonArray -}}
  {{- range $component, $key := $keys -}}
    {{- $settings := mergeOverwrite (deepCopy $side.values.defaults) (get $side.values $key | default dict) -}}
    {{- $name := printf "%s-%s-%s" (include "tilewright.fullname" $) $side.colour $component -}}
    {{- $workloads = append $workloads (merge (dict "component" $component "name" $name "settings" $settings) $side) -}}
  {{- end -}}
{{- end -}}
{{- toJson $workloads -}}
{{- end -}}
