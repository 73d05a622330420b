# Prometheus rules for Earshot. operations.md says what to do about each.
groups:
  - name: earshot
    rules:
      - alert: EarshotProcessDown
        expr: up{job=~"peer|bootstrap-directory|space-directory|sync-cache"} == 0
        for: 5m
        labels: {severity: warning}
      - alert: EarshotStoreDown
        expr: earshot_store_up == 0
        for: 2m
        labels: {severity: critical}
      - alert: EarshotStoreDamaged
        expr: earshot_store_damage_total > 0
        labels: {severity: critical}
      - alert: EarshotCommitsFail
        expr: rate(earshot_store_failed_commits_total[2m]) > 0
        for: 5m
        labels: {severity: critical}
      - alert: EarshotWritesQueue
        expr: earshot_store_waiting_writes > 1000
        for: 5m
        labels: {severity: warning}
      - alert: EarshotCacheFilling
        expr: earshot_cache_used_bytes / earshot_cache_max_bytes > 0.8
        for: 10m
        labels: {severity: warning}
      - alert: EarshotSpaceFilling
        expr: earshot_cache_space_used_bytes / ignoring (space) group_left earshot_cache_max_space_bytes > 0.8
        for: 10m
        labels: {severity: warning}
      - alert: EarshotCacheRefuses
        expr: increase(earshot_cache_refused_entries_total[5m]) > 0
        labels: {severity: critical}
      - alert: EarshotManySpaces
        expr: earshot_directory_spaces / earshot_directory_max_spaces > 0.8
        labels: {severity: warning}
      - alert: EarshotLimitNear
        expr: earshot_limit_used / earshot_limit_max > 0.8
        for: 10m
        labels: {severity: warning}
      - alert: EarshotLimitRefuses
        expr: rate(earshot_limit_refusals_total[2m]) > 0
        for: 10m
        labels: {severity: warning}
      - alert: EarshotSubscribersDrop
        expr: sum by (space) (rate(earshot_dropped_total[2m])) > 0
        for: 10m
        labels: {severity: warning}
      - alert: EarshotPeersLapse
        expr: sum by (space) (increase(earshot_lapses_total[10m])) > 0
        labels: {severity: warning}
      - alert: EarshotPeerBug
        expr: increase(earshot_loop_failures_total[10m]) > 0
        labels: {severity: warning}
      - alert: EarshotCertificateExpires
        expr: earshot_tls_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
      - alert: EarshotCertificateUnusable
        expr: rate(earshot_tls_failed_reloads_total[2m]) > 0
        for: 5m
        labels: {severity: warning}
      - alert: EarshotLinksRefused
        expr: rate(earshot_link_tls_failures_total[2m]) > 0
        for: 5m
        labels: {severity: warning}
      - alert: EarshotNoKeys
        expr: earshot_auth_keys == 0
        for: 2m
        labels: {severity: critical}
      - alert: EarshotKeysStale
        expr: increase(earshot_auth_key_load_failures_total[15m]) > 0
        for: 30m
        labels: {severity: warning}
