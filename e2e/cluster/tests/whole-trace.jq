# True of Jaeger's answer if it is one tree of spans that holds the client, three peers and the cache.
(.data | length) == 1 and (
  .data[0]
  | .processes as $processes
  | [.spans[].spanID] as $ids
  | [.spans[] | $processes[.processID]] as $makers
  | ([.spans[] | select(any(.references[]; .refType == "CHILD_OF" and (.spanID | IN($ids[]))) | not)] | length) == 1
    and any($makers[]; .serviceName == "client")
    and any($makers[]; .serviceName == "sync-cache")
    and ([$makers[] | select(.serviceName == "peer") | .tags[] | select(.key == "service.instance.id") | .value]
      | unique | length) == 3
    and ([.spans[] | select(.operationName == "process default")] | length) == 3
)
