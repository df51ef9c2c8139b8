#!/bin/sh
# Run a command in Debian testing, which has today's QGIS and PROJ: sh tools/latest.sh python3 -m pytest
# The system is built once, in the folder PZ90_LATEST. It sees this checkout, the tests' data, /tmp and /var/tmp.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd -P)
system=${PZ90_LATEST:-${XDG_CACHE_HOME:-$HOME/.cache}/pz90/debian-testing}
data=$(realpath -m "${PZ90_TEST_DATA:-$checkout/../shared/data}")

# In a namespace of their own the mounts end with the command, and nobody who deletes the folder can follow them.
if [ "${1:-}" != --unshared ]; then
    as_root=""
    [ "$(id -u)" = 0 ] || as_root="sudo --preserve-env"
    exec $as_root env PZ90_LATEST="$system" unshare -m sh "$0" --unshared "$@"
fi
shift

inside() {
    HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin chroot "$system" env "$@"
}

bootstrap() {
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    [ -n "$mirror" ] || { echo "apt knows no Debian source. Run apt-get update." >&2; exit 1; }
    # It cannot go on from an interrupted run. It makes the few device nodes that are needed inside the folder.
    rm -rf --one-file-system "$system.unfinished"
    debootstrap --variant=minbase testing "$system.unfinished" "$mirror"
    mv --no-target-directory "$system.unfinished" "$system"
    printf '#!/bin/sh\nexit 101\n' > "$system/usr/sbin/policy-rc.d"  # start no services
    chmod +x "$system/usr/sbin/policy-rc.d"
    echo force-unsafe-io > "$system/etc/dpkg/dpkg.cfg.d/quick"
    touch "$system/bootstrapped"
}

install_packages() {
    # The source is the machine's, so it is reached and judged by the machine's settings.
    apt-config dump | grep -iE '^Acquire::(.*Proxy|Check-)' > "$system/etc/apt/apt.conf.d/as-on-the-host" || true
    inside DEBIAN_FRONTEND=noninteractive dpkg --configure --pending
    inside apt-get update -qq
    # shellcheck disable=SC2086
    inside DEBIAN_FRONTEND=noninteractive apt-get install -y -qq -o Dpkg::Use-Pty=0 --no-install-recommends $packages
    inside apt-get clean
    echo "$packages" > "$system/installed"
}

packages="$(cat "$checkout/tools/packages.txt") python3-pytest python3-hypothesis python3-openpyxl"
mkdir -p "$system"
exec 9> "$system.lock"
flock 9
if [ ! -e "$system/bootstrapped" ]; then
    echo "Building Debian testing in $system" >&2
    bootstrap > "$system.log"
fi
mount -t proc proc "$system/proc"
mkdir -p "$system/dev/shm"
mount -t tmpfs tmpfs "$system/dev/shm"
[ "$(cat "$system/installed" 2>/dev/null)" = "$packages" ] || install_packages >> "$system.log"
exec 9>&-

for folder in /tmp /var/tmp "$checkout" "$data"; do
    [ -d "$folder" ] || continue
    mkdir -p "$system$folder"
    mount --bind "$folder" "$system$folder"
done
inside --chdir="$checkout" PZ90_TEST_DATA="$data" QT_QPA_PLATFORM=offscreen PROJ_NETWORK=OFF "$@"
