#!/bin/sh
# "./dev fuzz": builds libFuzzer's targets in build-fuzz, and runs them, one after the other.
set -eu
cd "$(dirname "$0")/../.."

TARGETS="chain ctap ext hid paper service small webauthn"
BRIEF_RUNS=1000

usage() {
	echo "usage: ./dev fuzz [SECONDS | --brief] [TARGET...]; the targets are $TARGETS" >&2
	exit 2
}

brief=
seconds=600
case ${1-} in
--brief) brief=yes && shift ;;
*[!0-9]* | "") ;;
0*) usage ;;
*) seconds=$1 && shift ;;
esac
for target; do
	echo "$TARGETS" | tr ' ' '\n' | grep -qxF -e "$target" || usage
done
# The small key's extension is a second build of it, for which CI has no time.
[ -z "$brief" ] || TARGETS=$(echo "$TARGETS" | sed 's/ small//')
[ $# -eq 0 ] || TARGETS=$*

# shellcheck disable=SC2046,SC2086 # the list is split on purpose
ninja -C build-fuzz $(printf 'tests/fuzz/fuzz-%s ' $TARGETS)

PRS_FUZZ_DATA="tests/data/chain-vectors.jsonl tests/fuzz/requests.jsonl"
for file in ../shared/data/*.jsonl; do
	[ -n "$brief" ] || [ ! -f "$file" ] || PRS_FUZZ_DATA="$PRS_FUZZ_DATA $file"
done
export PRS_FUZZ_DATA ASAN_OPTIONS=allow_addr2line=1

fail() {
	tail -n 100 "$here/log" >&2
	echo "fuzz: $target failed; the whole output is in $here/log" >&2
	exit 1
}

for target in $TARGETS; do
	here=build-fuzz/$target
	program=build-fuzz/tests/fuzz/fuzz-$target
	rm -rf "$here/seeds"
	mkdir -p "$here/seeds" "$here/corpus"
	PRS_FUZZ_SEEDS=$here/seeds "$program" -runs=0 >"$here/log" 2>&1 || fail
	if [ -n "$brief" ]; then
		# Addresses get into compared values, and the order of a directory is the disk's.
		set -- -seed=1 -runs=$BRIEF_RUNS -use_cmp=0 -use_memmem=0 -detect_leaks=0 \
			-seed_inputs="$(printf %s, "$here"/seeds/* | sed 's/,$//')"
	else
		set -- -max_total_time="$seconds" -timeout=60 "$here/corpus" "$here/seeds"
	fi
	"$program" -max_len=16384 -print_funcs=0 -artifact_prefix="$here/" "$@" \
		>"$here/log" 2>&1 || fail
	sed -n "s/^#\([0-9]*\).DONE *cov: \([0-9]*\).*/fuzz: $target: \1 runs, \2 edges/p" "$here/log"
done
