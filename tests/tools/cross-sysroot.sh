#!/bin/sh
# usage: cross-sysroot.sh ARCHITECTURE PACKAGE...
#
# Prepares build-ARCHITECTURE for "./dev cross": a sysroot with these packages, and Meson's
# cross.ini. The packages are only unpacked, so dpkg's architectures stay as they are.
set -eu
architecture=$1
shift
directory=$PWD/build-$architecture
sysroot=$directory/sysroot
state=$directory/apt

# A list of packages of its own, in which nothing is installed.
foreign_apt() {
	apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
		-o Dir::State="$state" -o Dir::State::status=/dev/null -o Dir::Cache="$state" \
		-o APT::Sandbox::User=root "$@"
}

unpack() {
	rm -rf "$sysroot" "$state"
	mkdir -p "$sysroot/usr/lib" "$state/lists/partial" "$state/archives/partial"
	ln -s usr/lib "$sysroot/lib"
	foreign_apt update
	foreign_apt install --download-only --no-install-recommends "$@"
	for file in "$state"/archives/*.deb; do
		dpkg-deb --fsys-tarfile "$file" | tar -x --keep-directory-symlink -C "$sysroot"
	done
	rm -r "$state"
	# An absolute link would lead out of the sysroot.
	find "$sysroot/usr/lib" -lname '/*' | while read -r link; do
		ln -sfn "$sysroot$(readlink "$link")" "$link"
	done
}

if [ "$(cat "$sysroot/packages" 2>/dev/null)" != "$*" ]; then
	echo "dev: unpacking the libraries for $architecture" >&2
	unpack "$@"
	echo "$*" >"$sysroot/packages"
fi

triplet=$(dpkg-architecture -a "$architecture" -q DEB_HOST_GNU_TYPE 2>/dev/null)
cpu=${triplet%%-*}
[ -f "$directory/cross.ini" ] || cat >"$directory/cross.ini" <<END
[binaries]
c = ['$triplet-gcc', '--sysroot=$sysroot']
ar = '$triplet-ar'
strip = '$triplet-strip'
pkgconfig = 'pkg-config'
pkg-config = 'pkg-config'

[properties]
sys_root = '$sysroot'
pkg_config_libdir = ['$sysroot/usr/lib/$triplet/pkgconfig', '$sysroot/usr/share/pkgconfig']

[host_machine]
system = 'linux'
cpu_family = '$cpu'
cpu = '$cpu'
endian = 'little'
END
