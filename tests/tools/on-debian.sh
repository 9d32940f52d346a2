#!/bin/bash
# "./dev on": runs ./dev in a new root of a Debian release, on a copy of the working tree.
# The root has its own mounts and processes, which end with the run, and is then removed.
set -euo pipefail
cd "$(dirname "$0")/../.."

CACHE=/var/cache/prsrecovery
KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
PATH=$PATH:/usr/sbin:/sbin

die() {
	echo "dev: $*" >&2
	exit 1
}

# The root reaches the package archives as this machine does.
copy_network_settings() {
	local registry

	mkdir -p "$root"/etc/apt/apt.conf.d "$root"/usr/local/share
	apt-config dump --no-empty Acquire::http Acquire::https Acquire::Check-Date \
		Acquire::Check-Valid-Until >"$root/etc/apt/apt.conf.d/50host"
	eval "$(apt-config shell http_proxy Acquire::http::Proxy https_proxy Acquire::https::Proxy)"
	export http_proxy https_proxy
	cp /etc/hosts "$root/etc"
	[ ! -d /usr/local/share/ca-certificates ] ||
		cp -rL /usr/local/share/ca-certificates "$root/usr/local/share"
	if registry=$(npm config get registry 2>/dev/null); then
		export npm_config_registry=$registry
	fi
}

bootstrap() {
	mkdir -p "$root/var/cache/apt/archives" "$CACHE/$release"
	# apt fails if its cache is locked, so a second run at the same time goes without.
	exec 9<"$CACHE/$release"
	! flock -n 9 || mount --bind "$CACHE/$release" "$root/var/cache/apt/archives"

	# The root is thrown away, so dpkg need not wait for the disk.
	mkdir -p "$root/etc/dpkg/dpkg.cfg.d"
	echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
	if ! debootstrap --variant=minbase --force-check-gpg --keyring="$KEYRING" \
		"$release" "$root" "$mirror" >"$root/debootstrap.log" 2>&1; then
		tail "$root/debootstrap.log" >&2
		die "debootstrap could not make a root of $release."
	fi

	# Installing a package starts no server.
	printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
	chmod +x "$root/usr/sbin/policy-rc.d"
}

# The last commit, with the changes and new files of the working tree on top.
copy_tree() {
	local copy=$root/src/prsrecovery

	git clone -q --no-hardlinks --no-checkout . "$copy"
	git -C "$copy" reset -q
	git ls-files -z --cached --others --exclude-standard |
		tar -c --null -T - --ignore-failed-read --warning=no-failed-read |
		tar -x --no-same-owner -C "$copy"
	if [ -d ../shared/data ]; then
		mkdir "$root/src/shared"
		cp -rL ../shared/data "$root/src/shared"
	fi
}

# Unlike chroot, pivot_root lets go of this machine's files, and allows user namespaces.
enter() {
	mount -t proc proc "$root/proc"
	mount -t sysfs -o ro sysfs "$root/sys"
	mount -t devpts -o newinstance,gid=5,mode=620,ptmxmode=666 devpts "$root/dev/pts"
	mount -t tmpfs tmpfs "$root/dev/shm"
	cd "$root"
	pivot_root . mnt
	hash -r
	umount --lazy /mnt
	cd /src/prsrecovery
}

run() {
	local name settings=(PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8)

	for name in "${!PRS_@}" TERM DEB_BUILD_OPTIONS {http,https,no}_proxy npm_config_registry; do
		[ -z "${!name-}" ] || settings+=("$name=${!name}")
	done
	echo "dev: on $release: ./dev $*" >&2
	# A job in the background ignores these signals, and some tests send them.
	env --default-signal=INT,QUIT -i "${settings[@]}" ./dev "$@"
}

# Runs as the first process of the new namespaces.
inside() {
	local word words=()

	mount --bind "$root" "$root"
	copy_network_settings
	copy_tree
	bootstrap
	enter
	for word in "$@" +; do
		if [ "$word" = + ]; then
			run "${words[@]}"
			words=()
		else
			words+=("$word")
		fi
	done
	apt-get -qq autoclean
}

# Killing the first process of a namespace kills the rest, and unshare waits for them all.
clean_up() {
	trap '' HUP INT TERM
	for job in $(jobs -pr); do
		pkill -KILL -P "$job" || kill -KILL "$job" 2>/dev/null || true
	done
	wait
	rm -rf --one-file-system "$root"
}

if [ $$ -eq 1 ] && [ "$1" = --inside ]; then
	release=$2 mirror=$3 root=$4
	shift 4
	inside "$@"
	exit
fi

case $1 in
12 | bookworm) release=bookworm ;;
13 | trixie) release=trixie ;;
sid) release=sid ;;
*) die "\"$1\" is not a release that I know. Name bookworm (or 12), trixie (or 13) or sid." ;;
esac
shift
[ "$(id -u)" -eq 0 ] || die "making a root of Debian needs root. Run this again with sudo."

# shellcheck disable=SC2016 # apt expands the field
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
[ -n "$mirror" ] ||
	die "apt knows no mirror of Debian. Add one to its sources, and run \"apt-get update\"."

umask 022
mkdir -p "$CACHE"
root=$(mktemp -d "$CACHE/root.XXXXXX")
trap clean_up EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM
chmod 755 "$root"

echo "dev: making a root of $release in $root" >&2
# In the background, so that the traps run at once.
unshare --mount --propagation private --pid --kill-child --mount-proc \
	tests/tools/on-debian.sh --inside "$release" "$mirror" "$root" "$@" <&0 &
wait $!
