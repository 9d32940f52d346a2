#!/bin/sh
# Runs in the guest of tools/with-uhid.sh. Each result is a line "NAME: VALUE".
set -eu

report() {
	name=$1
	shift
	echo "$name: $("$@" 2>&1 | tr '\n' ' ')"
}

tags() {
	udevadm test "/sys/class/$1" >properties 2>/dev/null || echo "udevadm failed"
	sed -n 's/^ *TAGS=/TAGS=/p' properties
}

# start HIDRAW ARG...
start() {
	node=$1
	shift
	prs-key --uhid --presence auto "$@" >>log 2>&1 &
	until [ -e "$node" ]; do
		kill -0 $!
		sleep 0.1
	done
}

# The low byte of a number, for printf's %b.
byte() {
	printf '\\0%03o' $(($1 & 255))
}

# Writes one report to descriptor 3. Zeros follow the given bytes.
put() {
	{ printf '\0%b' "$1" && head -c 64 /dev/zero; } | head -c 65 >packet
	cat packet >&3
}

# Reads one report from descriptor 3, and prints so many of its bytes from an offset.
get() {
	dd bs=64 count=1 <&3 2>/dev/null | od -An -v -tu1 -j "$1" -N "$2"
}

# Sends a PING of this length while the key cannot run. Prints the command that answers it.
ping_stopped_key() {
	channel=
	put '\0377\0377\0377\0377\0206\0000\0010'
	for each in $(get 15 4); do
		channel=$channel$(byte "$each")
	done
	kill -STOP "$key"
	put "$channel\\0201$(byte $(($1 >> 8)))$(byte "$1")"
	for sequence in $(seq 0 $((($1 - 58) / 59))); do
		put "$channel$(byte "$sequence")"
	done
	kill -CONT "$key"
	printf '%x\n' "$(get 4 1)"
} 3<>/dev/hidraw0

start /dev/hidraw0 --state key
key=$!
start /dev/hidraw1 --state backup --role backup --usb-id 1234:abCD
report backup cat /sys/class/hidraw/hidraw1/device/uevent
report list fido2-token -L

mkdir -p /etc/udev/rules.d
mv 70-prs-key.rules /etc/udev/rules.d
report uhid_tags tags misc/uhid
report key_tags tags hidraw/hidraw0
report other_ids_tags tags hidraw/hidraw1

hash=$(head -c 32 /dev/urandom | base64)
printf '%s\n' "$hash" example.org alice "$(echo alice | base64)" | fido2-cred -M /dev/hidraw0 >made
fido2-cred -V -i made -o credential
tail -n +2 credential >public
printf '%s\n' "$hash" example.org "$(head -n 1 credential)" | fido2-assert -G /dev/hidraw0 >got
fido2-assert -V -p -i got public es256
report log cat log

longest=$(fido2-token -I /dev/hidraw0 | sed -n 's/^maxmsgsiz: //p')
report longest ping_stopped_key "$longest"
report one_report_more ping_stopped_key $((longest + 59))
printf '1234\n1234\n' | fido2-token -S /dev/hidraw0
head -c 32 /dev/urandom | base64 >blob-key
for turn in 1 2 3; do
	head -c 4000 /dev/urandom >blob
	echo 1234 | fido2-token -S -b -k blob-key blob /dev/hidraw0
	fido2-token -G -b -k blob-key "read-$turn" /dev/hidraw0
	cmp blob "read-$turn"
done
echo # after the prompts
report blobs ls read-*

kill "$key" $!
wait "$key"
wait $!
report left ls /sys/class/hidraw

echo 'nobody:x:65534:65534::/tmp:/bin/sh' >/etc/passwd
report forbidden su nobody -c 'prs-key --state other --uhid --presence auto || echo "exit $?"'
rmmod uhid
report missing sh -c 'prs-key --state key --uhid --presence auto || echo "exit $?"'
