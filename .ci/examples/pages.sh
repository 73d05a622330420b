# shellcheck shell=bash
# Runs the lines of a page that speak to 127.0.0.1:7400, in order and in one shell, as a reader would.
# In a console block, what follows a command is what it must print: white space does not count, and
# … stands for anything. A command that streams must end in &.
: "${work:?}"

readonly SHOWN_PEER=127.0.0.1:7400

# Prints each command and then its expected output, both ended by a NUL.
commands_in() {
  awk '
    function flush() { if (command != "") printf "%s%c%s%c", command, 0, output, 0; command = output = "" }
    /^```/ { flush(); kind = substr($0, 4); continued = 0; next }
    kind != "sh" && kind != "console" { next }
    continued { command = command "\n" $0 }
    !continued && kind == "console" && !/^\$ / { output = output $0; next }
    !continued { flush(); command = $0; sub(/^\$ /, "", command) }
    { continued = /[\\|]$/ }' "$1"
}

# Usage: printed FILE EXPECTED
printed() {
  local text pattern
  text=$(tr -d '[:space:]' <"$1")
  pattern=$(tr -d '[:space:]' <<<"$2" | sed -e 's/[][\\*?(|]/\\&/g' -e 's/…/*/g')
  # shellcheck disable=SC2053 # It is a pattern.
  [[ $text == $pattern ]]
}

run_page() {
  local page=$1 command expected out count=0 streams=() outs=() awaited=() i
  # With this, an HTTP error fails curl.
  local -x CURL_HOME=$work
  echo fail-with-body >"$work/.curlrc"

  while IFS= read -rd '' command && IFS= read -rd '' expected; do
    if [[ $command != *"$SHOWN_PEER"* ]]; then
      [[ $command != *curl\ * ]] || fail "$page has a line that is not for $SHOWN_PEER: $command"
      continue
    fi
    count=$((count + 1))
    out=$work/page-$count.out
    set +o pipefail
    eval "${command//$SHOWN_PEER/${PEERS[0]}}" </dev/null >"$out" 2>>"$work/page-errors.out" ||
      fail "in $page, this failed: $command"
    set -o pipefail
    if [[ $command == *\& ]]; then
      streams+=($!) outs+=("$out") awaited+=("$expected")
      await "any output of $command" test -s "$out"
    elif [[ $expected ]] && ! printed "$out" "$expected"; then
      fail "$page shows other output than that of: $command"
    fi
  done < <(commands_in "$page")
  ((count > 0)) || fail "$page has no commands"

  for i in "${!streams[@]}"; do
    await "${outs[i]} to show ${awaited[i]}" printed "${outs[i]}" "${awaited[i]}…"
    kill "${streams[i]}" || fail "in $page, the stream to ${outs[i]} ended by itself"
    wait "${streams[i]}" || true
  done
  rm "$work"/page-*.out
  pass "the $count commands of $page"
}
