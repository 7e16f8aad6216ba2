#!/bin/sh
# Unpacks Debian's PipeWire into a folder, for the tests. Installing it would change this
# machine's default sound device.
set -eu
folder=$1
wanted="pipewire-bin pipewire-alsa pipewire-jack wireplumber dbus-daemon"
rm -rf "$folder"
mkdir -p "$folder/packages"
cd "$folder/packages"
# Their own libraries come along even if they are installed, so that all is in one place.
own=$(apt-cache depends --recurse --important $wanted | grep -E '^lib(pipewire|spa|wireplumber)-')
download() {
    lacking=$(apt-get -s install --no-install-recommends $wanted | awk '/^Inst lib/ { print $2 }')
    apt-get -qq download $(printf '%s\n' $wanted $own $lacking | sort -u)
}
download || { $([ "$(id -u)" = 0 ] || echo sudo) apt-get -qq update && download; }
for package in *.deb; do dpkg -x "$package" ..; done
cd ..
# Debian 12 still packs some libraries outside /usr.
[ ! -d lib ] || cp -a lib usr
rm -rf packages etc lib usr/share/doc
touch unpacked
