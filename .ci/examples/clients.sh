# shellcheck shell=bash
# Runs the examples of all languages together, today's and the release's. Each starts on the first
# peer, which is then killed.
: "${work:?}"

# Usage: exec_example CLIENT PROGRAM ARGUMENT...
exec_example() {
  export EARSHOT_PEER=${PEERS[0]},${PEERS[1]}
  local language=${1#release-}
  [[ $1 == "$language" ]] || cd "${RELEASE:?}" || exit
  cd "examples/$language" || exit
  case $language in
    python) exec .venv/bin/python "$2.py" "${@:3}" ;;
    go) exec "bin/$2" "${@:3}" ;;
    node) exec node "dist/$2.js" "${@:3}" ;;
    java) exec java -XX:TieredStopAtLevel=1 -cp 'target/classes:target/dependency/*' "example.${2^}" "${@:3}" ;;
  esac
}

# Usage: all_print PROGRAM LINE
all_print() {
  local client
  for client in "${CLIENTS[@]}"; do
    await "$1 in $client to print: $2" grep -qsxF "$2" "$work/$1-$client.out"
  done
}

# Usage: post ROUTE JSON
post() {
  curl --silent --show-error --fail --max-time 20 "${PEERS[2]}/v1/spaces/default/$1" --data "$2"
}

# Each warehouse has three records, of which the filter accepts one.
all_answer() {
  local client
  post queries '{"filter":"stock > 100"}' | jq -cS . | sort >"$work/query.out"
  {
    echo '{"answered":'${#CLIENTS[@]}',"asked":'${#CLIENTS[@]}',"complete":true,"missing":[],"unreachable":[]}'
    for client in "${CLIENTS[@]}"; do
      echo '{"from":"'"${client#release-}"'-warehouse","record":{"item":"bolt","stock":120}}'
    done
  } | sort | cmp -s - "$work/query.out"
}

run_clients() {
  local client receipt subscribers=() sent=()
  for client in "${CLIENTS[@]}"; do
    exec_example "$client" answer >"$work/answer-$client.out" 2>&1 &
    exec_example "$client" subscribe >"$work/subscribe-$client.out" 2>&1 &
    subscribers+=($!)
  done
  all_print answer "ready on peer-0"
  all_print subscribe "ready on peer-0"

  all_answer || fail "the query was not answered as it should be"
  pass "each language answers a query"

  for client in "${CLIENTS[@]}"; do
    receipt=$(exec_example "$client" publish "hello from $client")
    [[ $receipt == "delivered to ${#CLIENTS[@]}" ]] || fail "publish in $client printed: $receipt"
    sent+=("hello from $client")
    all_print subscribe "message: hello from $client"
    pass "what $client publishes reaches every language"
  done

  # The subscribers are paused, so that they are sure to miss what follows.
  kill -STOP "${subscribers[@]}"
  kill -KILL "$(jq '.peers[0].pid' "$work/cluster.json")"
  post messages '{"topic":"config","text":"live, so not replayed"}' >/dev/null
  post messages '{"topic":"config","audience":"canary","text":"for others","retain":"1m"}' >/dev/null
  for client in "${CLIENTS[@]}"; do
    (exec_example "$client" publish "missed from $client") >"$work/publish-$client.out" 2>&1 ||
      fail "publish in $client did not move to another peer"
    sent+=("missed from $client")
  done
  kill -CONT "${subscribers[@]}"
  all_print subscribe "ready on peer-1"
  post messages '{"topic":"config","text":"the end","retain":"1m"}' >/dev/null
  all_print subscribe "message: the end"

  for client in "${CLIENTS[@]}"; do
    sed -n 's/^message: //p' "$work/subscribe-$client.out" | diff <(printf '%s\n' "${sent[@]}" "the end") - ||
      fail "subscribe in $client did not get exactly what it had missed"
    [[ $(grep -c '^gap: .*RECONNECTED$' "$work/subscribe-$client.out") == 1 ]] ||
      fail "subscribe in $client did not report one gap"
    pass "$client resumes with exactly the retained messages that it missed"
  done

  await "the warehouses to answer from another peer" all_answer
  pass "each language answers again"
}
