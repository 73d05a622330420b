# shellcheck shell=bash
# Builds each example with the commands that its README gives, and then lints it.
: "${work:?}"

# Usage: build_examples CLIENT... A client is a language, or release- and a language.
build_examples() {
  local language
  local -A builds
  for language; do
    (
      renice -n 19 "$BASHPID" >/dev/null # The cluster is starting meanwhile.
      case $language in
        release-*) build_released "${language#release-}" ;;
        *) "build_$language" ;;
      esac
    ) >"$work/build-$language.out" 2>&1 &
    builds[$language]=$!
  done
  for language; do
    wait "${builds[$language]}" || fail "the $language example does not build cleanly"
    rm "$work/build-$language.out"
    pass "the $language example builds cleanly"
  done
}

# Usage: follow PAGE HEADING. Runs the first sh block under that heading, in this shell.
follow() {
  local commands
  commands=$(awk -v heading="## $2" '
    $0 == heading { found = 1 }
    inside && /^```/ { exit }
    inside { print }
    found && $0 == "```sh" { inside = 1 }' "$1")
  [[ $commands ]] || fail "$1 has no commands under $2"
  eval "$commands"
}

build_python() {
  follow examples/README.md Python
  ruff check
  ruff format --check
  mypy
}

build_go() {
  follow examples/README.md Go
  go vet ./...
  go mod tidy -diff
  gofmt -d . | diff /dev/null -
}

build_node() {
  export npm_config_audit=false npm_config_prefer_offline=true
  follow examples/README.md Node.js
  npm run lint
  ! grep '"resolved"' package-lock.json || fail "the lock file names a registry"
}

# Usage: build_released LANGUAGE. The release's folder is cached, so this is done once, and not linted.
build_released() {
  local -A headings=([python]=Python [go]=Go [node]=Node.js)
  local built=${RELEASE:?}/examples/$1/built
  [[ ! -e $built ]] || return 0
  export npm_config_audit=false npm_config_prefer_offline=true
  cd "$RELEASE" || exit
  follow examples/README.md "${headings[$1]}"
  touch "$built"
}

# Earshot's artifacts never reach the user's own repository, where later builds would find them.
# Each Maven gets a temporary one, which borrows everything else from there.
build_java() {
  local own=$HOME/.m2/repository repository=$work/maven-earshot jar
  local more=(-Dmaven.main.skip -Dmaven.test.skip -Dprotobuf.skip) # ./earshot has compiled it all.
  # shellcheck disable=SC2317 # The pages' commands call it.
  mvn() { command mvn --batch-mode "-Dmaven.repo.local=$repository" "$@" "${more[@]}"; }

  borrow "$own" "$repository" dev
  follow docs/guides/java-client.md "Getting it"

  # The application gets the jars and their POMs, but neither their parent nor anything of Quarkus.
  repository=$work/maven-application
  borrow "$own" "$repository" dev io
  borrow "$own/io" "$repository/io" quarkus
  mkdir -p "$repository/dev/earshot"
  mv "$work"/maven-earshot/dev/earshot/earshot-* "$repository/dev/earshot"
  more=(dependency:tree -DoutputFile=target/tree.txt)
  rm -rf examples/java/target
  follow examples/README.md Java

  [[ ! -e $repository/io/quarkus ]] || fail "the client needs $(ls "$repository/io/quarkus")"
  grep -q earshot-client target/tree.txt
  ! grep -Ei 'quarkus|smallrye|vertx|jakarta|io\.netty' target/tree.txt || fail "the client brings these along"
  for jar in target/dependency/{grpc-,protobuf-java-,opentelemetry-}*; do
    [[ -e ../../cli/target/lib/${jar##*/} ]] || fail "an application gets $jar, which Earshot is not tested with"
  done
}

# Usage: borrow FROM TO EXCEPT... Links to each entry of a folder, but for the named ones.
borrow() {
  local entry
  mkdir -p "$2"
  for entry in "$1"/*; do
    if [[ -e $entry && " ${*:3} " != *" ${entry##*/} "* ]]; then
      ln -s "$entry" "$2"
    fi
  done
}
