# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Shared by the scripts that build, install, lint and test.

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${PIMRP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/pimrp}
PATH=$CACHE/venv/bin:$PATH:/usr/sbin:/sbin
export TOP

say()
{
	echo "== $*" >&2
}

die()
{
	echo "${0##*/}: $*" >&2
	exit 1
}

as_root()
{
	if [ "$(id -u)" = 0 ]; then
		"$@"
	else
		sudo "$@"
	fi
}

# Runs a command and shows its output only if it fails.
quietly()
{
	local output

	output=$("$@" 2>&1) && return
	echo "$output" >&2
	return 1
}

# CI's steps run side by side, and installers do not wait for each other.
IN_TURN=(flock "$TOP/scripts/lib.sh")

need_apt()
{
	command -v apt-get >/dev/null || die "this machine has no apt.
To build with \"make\", install gcc, make, your kernel's headers, and the development files of
libmnl, json-c, libev, libcap and libsodium. \"make install\" also needs docutils and DKMS.
The demo, the tests and the packages are made from Debian's archive. For those, install podman
or debootstrap, and run this as root in a Debian 12 or 13 container or chroot."
}

apt_refresh()
{
	[ -z "${apt_is_fresh:-}" ] || return 0
	need_apt
	say "refreshing the package lists"
	# One unreachable third-party source must not stop us. If it was one
	# that we need, the download fails and names the package.
	quietly as_root "${IN_TURN[@]}" apt-get update || true
	apt_is_fresh=1
}

# apt_install PACKAGE...: installs those that are missing.
apt_install()
{
	local package missing=()

	need_apt
	for package; do
		[[ $(dpkg-query -Wf '${Status}\n' "$package" 2>/dev/null) = *'ok installed'* ]] ||
			missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	apt_refresh
	say "installing ${missing[*]}"
	quietly as_root "${IN_TURN[@]}" env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends "${missing[@]}"
}

# apt_unpack DIR PACKAGE...: extracts packages, running none of their scripts.
apt_unpack()
{
	local dir=$1 debs deb

	shift
	say "unpacking $* into $CACHE"
	mkdir -p "$dir"
	debs=$(mktemp -d "$dir/debs.XXXXXX")
	(cd "$debs" && quietly apt-get download "$@")
	for deb in "$debs"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" |
			tar -x --keep-directory-symlink -C "$dir"
	done
	rm -r "$debs"
}

# apt_depends PACKAGE: the first choice of each of its dependencies.
apt_depends()
{
	apt-cache show --no-all-versions "$1" | sed -n 's/^Depends: //p' |
		tr ',' '\n' | awk '{ print $1 }'
}

# Not with "grep -q": it can kill the writer with SIGPIPE, which pipefail takes for a no.
apt_has()
{
	[[ $(apt-cache show --no-all-versions "$1" 2>/dev/null) = *$'\nFilename:'* ]]
}

# apt_kernel_headers FLAVOUR [ARCH]: the package that linux-headers-FLAVOUR stands for.
# Debian updates that meta-package only when a new kernel has been signed, and may have
# dropped the old headers by then. The newest of the same series then take their place.
apt_kernel_headers()
{
	local headers any_release

	headers=$(apt_depends "linux-headers-$1${2:+:$2}" | sed 's/:.*//')
	if apt_has "$headers${2:+:$2}"; then
		echo "$headers"
		return
	fi
	any_release=$(sed -E 's/[.+]/[&]/g; s/([^a-z0-9])[0-9]+/\1[0-9]+/3g' <<<"$headers")
	apt-cache pkgnames linux-headers- | grep -xE "$any_release" | sort -V | tail -n 1 |
		grep . || die "this distribution has neither $headers nor others of that series"
}

# relocate_headers ROOT DIR: kernel headers refer to each other by their installed paths.
relocate_headers()
{
	local link

	sed -i "s| /usr/src/| $1/usr/src/|" "$2/Makefile"
	find "$1/usr/src" -maxdepth 2 -type l -lname '/*' |
		while read -r link; do
			ln -sfn "$1$(readlink "$link")" "$link"
		done
}

# link_kernel ROOT: finishes an unpacked kernel, with the links "vmlinuz" and "build".
link_kernel()
{
	local release

	release=$(ls "$1/lib/modules")
	depmod -b "$1" "$release"
	ln -sf "boot/vmlinuz-$release" "$1/vmlinuz"
	ln -s "usr/src/linux-headers-$release" "$1/build"
}

# The Debian mirror that was named, or else the one that this machine's own apt uses.
debian_mirror()
{
	# shellcheck disable=SC2016  # apt expands this, not the shell
	echo "${PIMRP_DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' |
		sed -n 1p)}"
}

# unpack_debian ROOT SUITE ARCH PACKAGE...: a small system, none of whose scripts has run.
unpack_debian()
{
	local root=$1 suite=$2 arch=$3 base=${2%-backports} sources dir

	shift 3
	apt_install mmdebstrap debian-archive-keyring
	apt_refresh
	mapfile -t sources < <(debian_mirror | grep .)
	[ "$suite" = "$base" ] || sources+=("deb ${sources[0]} $suite main")
	say "unpacking $1 and what else is needed from $suite for $arch into $CACHE"
	quietly mmdebstrap --variant=extract --arch="$arch" --skip=check/qemu \
		--aptopt="APT::Default-Release \"$suite\"" "${@/#/--include=}" \
		"$base" "$root" "${sources[@]}"

	for dir in bin sbin lib lib64; do
		mkdir -p "$root/usr/$dir"
		if [ -d "$root/$dir" ] && [ ! -L "$root/$dir" ]; then
			cp -alf "$root/$dir/." "$root/usr/$dir"
			rm -r "${root:?}/$dir"
		fi
		ln -sfT "usr/$dir" "$root/$dir"
	done
}

# wrap_program ROOT PROGRAM [ARGUMENT...]: prints a script that runs an unpacked program with
# the libraries that came with it.
wrap_program()
{
	local libraries loader

	libraries=$(find "$1" -regex '.*/lib/[^/]*-linux-[^/]*/\(frr/\)?lib[^/]*' -printf '%h\n' |
		sort -u | paste -sd:)
	loader=$(find "$1" -type f -name 'ld-linux*' | sed -n 1p)
	echo '#!/bin/sh'
	if [ -n "$loader" ]; then
		# Not in the environment: what the program starts could not run with them.
		printf 'exec %q --library-path %q' "$loader" "$libraries"
	else
		printf 'LD_LIBRARY_PATH=%q exec' "$libraries"
	fi
	printf ' %q' "$1/$2" "${@:3}"
	echo ' "$@"'
}

# pip_install NAME==VERSION...: into a virtual environment in the cache.
pip_install()
{
	local wanted missing=()

	for wanted; do
		[ -e "$CACHE/venv/have-$wanted" ] || missing+=("$wanted")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	apt_install python3 python3-venv
	say "installing ${missing[*]} into $CACHE"
	[ -x "$CACHE/venv/bin/pip" ] || "${IN_TURN[@]}" /usr/bin/python3 -m venv "$CACHE/venv"
	quietly "${IN_TURN[@]}" "$CACHE/venv/bin/pip" install "${missing[@]}"
	for wanted in "${missing[@]}"; do
		touch "$CACHE/venv/have-$wanted"
	done
}

apt_install_build_tools()
{
	apt_install gcc libc6-dev make libcap-dev libev-dev libjson-c-dev libmnl-dev libsodium-dev
}

# A /dev/kvm on x86 without VT-x or AMD-V is PVM's, under which a stock kernel does not boot.
has_kvm()
{
	[ -r /dev/kvm ] && [ -w /dev/kvm ] || return 1
	[ "$(uname -m)" != x86_64 ] || grep -qwE 'vmx|svm' /proc/cpuinfo
}
