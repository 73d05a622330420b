# shellcheck shell=bash
# Runs the examples of all languages together. Each starts on the first peer, which is then killed.
: "${work:?}"

# Usage: exec_example LANGUAGE PROGRAM ARGUMENT...
exec_example() {
  export EARSHOT_PEER=${PEERS[0]},${PEERS[1]}
  cd "examples/$1" || exit
  case $1 in
    python) exec .venv/bin/python "$2.py" "${@:3}" ;;
    go) exec "bin/$2" "${@:3}" ;;
    node) exec node "dist/$2.js" "${@:3}" ;;
    java) exec java -XX:TieredStopAtLevel=1 -cp 'target/classes:target/dependency/*' "example.${2^}" "${@:3}" ;;
  esac
}

# Usage: all_print PROGRAM LINE
all_print() {
  local language
  for language in "${LANGUAGES[@]}"; do
    await "$1 in $language to print: $2" grep -qsxF "$2" "$work/$1-$language.out"
  done
}

# Usage: post ROUTE JSON
post() {
  curl --silent --show-error --fail --max-time 20 "${PEERS[2]}/v1/spaces/default/$1" --data "$2"
}

# Each warehouse has three records, of which the filter accepts one.
all_answer() {
  local language
  post queries '{"filter":"stock > 100"}' | jq -cS . | sort >"$work/query.out"
  {
    echo '{"answered":4,"asked":4,"complete":true,"missing":[],"unreachable":[]}'
    for language in "${LANGUAGES[@]}"; do
      echo '{"from":"'"$language"'-warehouse","record":{"item":"bolt","stock":120}}'
    done
  } | sort | cmp -s - "$work/query.out"
}

run_clients() {
  local language receipt subscribers=() sent=()
  for language in "${LANGUAGES[@]}"; do
    exec_example "$language" answer >"$work/answer-$language.out" 2>&1 &
    exec_example "$language" subscribe >"$work/subscribe-$language.out" 2>&1 &
    subscribers+=($!)
  done
  all_print answer "ready on peer-0"
  all_print subscribe "ready on peer-0"

  all_answer || fail "the query was not answered as it should be"
  pass "each language answers a query"

  for language in "${LANGUAGES[@]}"; do
    receipt=$(exec_example "$language" publish "hello from $language")
    [[ $receipt == "delivered to 4" ]] || fail "publish in $language printed: $receipt"
    sent+=("hello from $language")
    all_print subscribe "message: hello from $language"
    pass "what $language publishes reaches every language"
  done

  # The subscribers are paused, so that they are sure to miss what follows.
  kill -STOP "${subscribers[@]}"
  kill -KILL "$(jq '.peers[0].pid' "$work/cluster.json")"
  post messages '{"topic":"config","text":"live, so not replayed"}' >/dev/null
  post messages '{"topic":"config","audience":"canary","text":"for others","retain":"1m"}' >/dev/null
  for language in "${LANGUAGES[@]}"; do
    (exec_example "$language" publish "missed from $language") >"$work/publish-$language.out" 2>&1 ||
      fail "publish in $language did not move to another peer"
    sent+=("missed from $language")
  done
  kill -CONT "${subscribers[@]}"
  all_print subscribe "ready on peer-1"
  post messages '{"topic":"config","text":"the end","retain":"1m"}' >/dev/null
  all_print subscribe "message: the end"

  for language in "${LANGUAGES[@]}"; do
    sed -n 's/^message: //p' "$work/subscribe-$language.out" | diff <(printf '%s\n' "${sent[@]}" "the end") - ||
      fail "subscribe in $language did not get exactly what it had missed"
    [[ $(grep -c '^gap: .*RECONNECTED$' "$work/subscribe-$language.out") == 1 ]] ||
      fail "subscribe in $language did not report one gap"
    pass "$language resumes with exactly the retained messages that it missed"
  done

  await "the warehouses to answer from another peer" all_answer
  pass "each language answers again"
}
