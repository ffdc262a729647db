#!/usr/bin/env bash
# What the checks share. deploy/check runs them.
# shellcheck disable=SC2034  # they use these variables
set -euo pipefail
root=$(dirname "$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")")
work=$(mktemp -d -p "${RWZ_CHECK_FOLDER:?run this through deploy/check}")
chmod 755 "$work"
export HOME=$work BUILDAH_ISOLATION=chroot
unset RWZ_SERVER RWZ_CACHE RWZ_TOKEN RWZ_CERT RWZD XDG_CACHE_HOME XDG_CONFIG_HOME

buildah() { command buildah --root "$RWZ_CHECK_FOLDER/storage" --runroot "$RWZ_CHECK_FOLDER/run" --storage-driver vfs "$@"; }
runner=
server=
trap '[[ -z $runner ]] || kill "${server:-$runner}"; buildah rm --all >/dev/null' EXIT

nobody=54321 # a user whom no system knows
paper_job=(flux --radius 7.9456 --lmax 20)
expect_paper_total() { grep '^sum  *2\.0316005570'; }

# Every build in a clean system is at /src, so they can share what they compile.
mkdir -p "$root/build/check-ccache"
with_ccache=(--volume "$root/build/check-ccache:/root/.cache/ccache")

# Makes the image rwz-SUITE, a clean Debian, from this machine's own package source and its settings for reaching that.
make_base() {
  buildah inspect --type image "rwz-$1" >/dev/null 2>&1 && return
  local mirror container
  # shellcheck disable=SC2016  # apt expands it
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort -u | sed -n 1p)
  grep -rhE '^Acquire::\S+ +".*;' /etc/apt/apt.conf.d >"$work/apt.conf" || true
  mmdebstrap --quiet --variant=minbase --aptopt="$work/apt.conf" "$1" "$work/base.tar" "deb $mirror $1 main"
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$work/base.tar" /
  buildah commit --quiet --rm "$container" "rwz-$1"
}

install_in() {
  buildah run "$1" -- apt-get update -qq
  buildah run --env DEBIAN_FRONTEND=noninteractive "$1" -- apt-get install -qq -y --no-install-recommends "${@:2}" >/dev/null
}

# Runs a command that starts rwzd, and writes the server's process id to FILE. Sets `runner`, `server` and `address`.
start_server() {
  local file=$1
  "${@:2}" >"$work/log" 2>&1 &
  runner=$!
  until address=$(grep -soP 'listening on \K\S+' "$work/log"); do
    kill -0 "$runner" || { runner= && cat "$work/log" && exit 1; }
    sleep 0.2
  done
  server=$(cat "$file")
}

stop_server() {
  kill -TERM "$server"
  wait "$runner"
  runner=
  server=
  grep ' stopped$' "$work/log"
}
