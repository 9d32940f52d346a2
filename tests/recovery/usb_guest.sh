#!/bin/sh
# Runs in the guest of tools/with-uhid.sh. Each result is a line "NAME: OUTPUT exit STATUS".
set -u

report() {
	name=$1
	shift
	echo "$name: $({ prsctl "$@" 2>&1; echo "exit $?"; } | tr '\n' ' ')"
}

# plug HIDRAW ARG...
plug() {
	node=$1
	shift
	prs-key --uhid --presence auto "$@" >>log 2>&1 &
	until [ -e "$node" ]; do
		kill -0 $! || exit
		sleep 0.1
	done
}

register() {
	printf '%s\n' "$(head -c 32 /dev/urandom | base64)" "$1" alice YQ== |
		fido2-cred -M /dev/hidraw1 >made || exit
}

# Waits for the watch to say something, for less than the minute between its looks at an idle key.
await() {
	for _ in $(seq 40); do
		grep -q "$1" watched && return
		sleep 1
	done
	cat watched
	exit 1
}

printf '#!/bin/sh\necho 1234\n' >askpass
chmod +x askpass
export PRS_ASKPASS="$PWD/askpass"

plug /dev/hidraw0 --state backup --role backup
report none sync
plug /dev/hidraw1 --state old
old=$!
report setup setup --name old --pool 4
register example.org
report sync sync

prsctl sync --watch >watched 2>&1 &
watch=$!
await '1 credential'
sleep 3 # the watch looks again a second after a change, and only then waits for the key's use
register example.net
await '2 credentials'
kill "$watch"
wait "$watch"
echo "watch: exit $?"

plug /dev/hidraw2 --state new
report two recover --lost old
kill "$old"
wait "$old"
report recover recover --lost old
