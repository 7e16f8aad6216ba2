#!/bin/sh
# Installs the Debian packages that are missing for `run` or `test`, and says so first.
set -eu
goal=$1
python=${PYTHON:-python3}
missing=
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo

has() { command -v "$1" >/dev/null; }
want() { missing="$missing $1"; }
packages() {
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || want "$package"
    done
}
apt_get() { $sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@"; }
install_missing() {
    [ -n "$missing" ] || return 0
    if ! has apt-get; then
        echo "No apt-get here. If a step fails, install your system's equivalents of:$missing"
        return 0
    fi
    echo "Installing with ${sudo:+sudo }apt-get:$missing"
    # One stale source should not stop packages that the others have.
    apt_get update || true
    apt_get install -y --no-install-recommends $missing && return 0
    echo "That failed. As root, run: apt-get install$missing" >&2
    # The server still runs without PortAudio, on its virtual clock, and without lilv.
    [ "$goal" = run ] && [ -z "$(echo "$missing" | sed 's/ libportaudio2//; s/ liblilv-0-0//')" ]
}

# These may come from elsewhere than apt, so they are judged by whether they work.
echo '#include <stdio.h>' | cc -E - >/dev/null 2>&1 || want 'gcc libc6-dev'
"$python" -c 'import ensurepip' 2>/dev/null || want python3-venv
headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))' 2>/dev/null || true)
[ -f "$headers/Python.h" ] || want python3-dev
packages libportaudio2 liblilv-0-0
if [ "$goal" = test ]; then
    packages zam-plugins jackd2 liblo-tools chromium puredata-core iproute2
    # LV2 plug-ins, and the headers that the LV2 probe is built against.
    packages x42-plugins lv2-examples mda-lv2 swh-lv2 fomp lv2-dev
    # GCC brings nm and the sanitizers' runtimes. util-linux has setpriv, prlimit, setarch, unshare
    # and nsenter, and bsdutils has script.
    packages gcc util-linux bsdutils
    has ffmpeg || want ffmpeg
    has git || want git
    has openssl || want openssl
    # python-rtmidi has no wheels from Python 3.13 on, so pip compiles it, with ALSA and JACK.
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 13))'; then
        packages g++ pkgconf libasound2-dev libjack-jackd2-dev
    fi
    has node || want nodejs
    has npm || want npm
fi
install_missing

# Releases after Debian 12 pack jack_lsp and jack_rec apart from the server.
if [ "$goal" = test ] && ! has jack_rec; then
    missing=' jack-example-tools'
    install_missing
fi
