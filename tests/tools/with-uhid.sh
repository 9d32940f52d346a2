#!/bin/bash
# usage: with-uhid.sh SCRIPT [PROGRAM...]
#
# Runs a shell script where there is a /dev/uhid: as root on Debian's kernel, emulated by QEMU.
# The guest holds busybox and the named programs. It has no network, no shared folders and no udev.
# Prints what the script prints and exits as it does, or with 125 if it did not finish.
set -euo pipefail

if [ $# -eq 0 ]; then
	echo "usage: with-uhid.sh SCRIPT [PROGRAM...]" >&2
	exit 2
fi
script=$1
shift
cache=${XDG_CACHE_HOME:-$HOME/.cache}/prsrecovery
kernel=$cache/kernel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The packages are only unpacked: installing them would change how this machine boots.
# Releases of Debian differ in how they split the kernel, and where and how they store its files.
fetch_kernel() (
	cd "$work"
	mapfile -t packages < <(apt-cache depends --recurse --important linux-image-amd64 |
		grep -E '^linux-(image|binary|modules)-[0-9]')
	if [ ${#packages[@]} -eq 0 ]; then
		echo 'with-uhid.sh: apt knows no linux-image-amd64. Run "apt-get update".' >&2
		exit 125
	fi
	apt-get -qq -o APT::Sandbox::User=root download "${packages[@]}"
	for file in ./*.deb; do
		dpkg-deb --extract "$file" unpacked
	done
	mkdir -p "$kernel"
	for module in hid hid-generic uhid; do
		xz -dcf "$(find unpacked -name "$module.ko*")" >"$kernel/$module.ko"
	done
	cp "$(find unpacked -type f -name 'vmlinuz*' -print -quit)" "$kernel/partial"
	mv "$kernel/partial" "$kernel/vmlinuz"
)

# Libraries keep their paths, so the loader needs no help.
add_program() {
	local path
	path=$(command -v "$1")
	cp "$path" "$work/root/bin"
	{ ldd "$path" 2>/dev/null || true; } | awk '{ for (i = 1; i <= NF; i++) if ($i ~ /^\//) print $i }' |
		xargs -r cp --parents -t "$work/root"
}

mkdir -p "$cache"
{
	flock 9
	[ -f "$kernel/vmlinuz" ] || fetch_kernel
} 9>"$cache/lock"

mkdir -p "$work"/root/{bin,dev,etc,proc,sys,tmp}
chmod 755 "$work/root"
cp "$kernel"/*.ko "$work/root"
cp "$script" "$work/root/script"
for program in busybox "$@"; do
	add_program "$program"
done
cat >"$work/root/init" <<'END'
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
chmod 1777 /tmp
insmod /hid.ko && insmod /hid-generic.ko && insmod /uhid.ko && cd /tmp && HOME=/tmp sh /script
echo $? >/dev/ttyS1
poweroff -f
END
chmod +x "$work/root/init"
(cd "$work/root" && find . | busybox cpio -o -H newc -R 0:0 2>/dev/null) >"$work/initrd"

timeout "${WITH_UHID_TIMEOUT:-300}" qemu-system-x86_64 -accel tcg -m 256M -nodefaults -nic none \
	-display none -no-reboot -serial stdio -serial "file:$work/status" \
	-kernel "$kernel/vmlinuz" -initrd "$work/initrd" \
	-append 'console=ttyS0 loglevel=0 panic=-1' </dev/null | tr -d '\r' || exit 125
status=$(tr -cd 0-9 <"$work/status")
exit "${status:-125}"
