# shellcheck shell=bash
# Boots Debian's own kernel under qemu and runs one command in it. Sourced by the scripts beside it.
#
# The guest sees the host's /usr and /etc, and the source and build directories at their usual
# paths, all read-only. It has no network. /tmp and /var/tmp are on an ext4 disk image.
#
#   SECFS_QEMU_ACCEL=kvm|tcg   skips the search for an accelerator that works
#   SECFS_QEMU_KERNEL=PACKAGE  the kernel's meta-package, instead of linux-image-amd64

# The guest's kernel leaves this megabyte of RAM alone, so that /dev/mem can reach it.
readonly GUEST_FRAMES_ADDRESS=0x10000000
readonly GUEST_MODULES=(virtio_pci virtio_blk 9pnet_virtio 9p crc32c_generic ext4 fuse overlay loop)

guest_fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Unpacks the kernel and its modules into $guest_kernel, once for each release of the package.
guest_fetch_kernel() {
    local meta=${SECFS_QEMU_KERNEL:-linux-image-amd64} package
    package=$(apt-cache depends "$meta" | awk '/Depends: linux-image-/ { print $2; exit }')
    [[ $package ]] || guest_fail "apt knows no $meta; run apt-get update"
    guest_release=${package#linux-image-}
    guest_kernel=$guest_build/qemu/$guest_release
    [[ -d $guest_kernel ]] && return

    echo "Fetching $package"
    local unpacked=$guest_work/kernel
    mkdir -p "$unpacked" "$guest_build/qemu"
    (cd "$guest_work" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$package")
    dpkg-deb --fsys-tarfile "$guest_work/$package"_*.deb | tar -x -C "$unpacked" --wildcards \
        './boot/vmlinuz-*' '*/modules.builtin' \
        '*/kernel/'{fs,lib,crypto,net/9p,drivers/virtio,drivers/block}'/*'
    rm "$guest_work/$package"_*.deb
    mv "$unpacked" "$guest_kernel"
}

# Copies a module into the initramfs, after those that it needs.
guest_add_module() {
    local name=${1//-/_} tree=$2 file needed
    local pattern=${name//_/[-_]} module=$tree/modules/$name.ko
    [[ -e $module ]] && return
    grep -rq --include=modules.builtin "/$pattern.ko" "$guest_kernel" && return
    file=$(find "$guest_kernel" -name "$pattern.ko*" -print -quit)
    [[ $file ]] || guest_fail "Linux $guest_release has no module $name"
    xz --decompress --force --stdout "$file" >"$module"
    for needed in $(grep -a -z -m1 '^depends=' "$module" | cut -z -d= -f2 | tr ',\0' '  '); do
        guest_add_module "$needed" "$tree"
    done
    echo "$name" >>"$tree/modules/order"
}

# Packs an initramfs that runs the given command line.
guest_pack() {
    local tree=$guest_work/initramfs module
    if [[ ! -d $tree ]]; then
        mkdir -p "$tree"/{bin,modules}
        cp /bin/busybox "$tree/bin/"
        cp "$guest_source/tests/qemu/init.sh" "$tree/init"
        for module in "${GUEST_MODULES[@]}"; do
            guest_add_module "$module" "$tree"
        done
        echo "$guest_source" >"$tree/source"
        echo "$guest_build" >"$tree/build"
    fi
    printf '%q ' "$@" >"$tree/command"
    (cd "$tree" && find . | cpio --quiet -o -H newc -R 0:0) >"$guest_work/initramfs.cpio"
}

# guest_start SECONDS COMMAND...: boots in the background, with the process id in $guest_pid.
# The command's output goes to $guest_output, and the kernel's to $guest_console.
guest_start() {
    local tag shares=()
    local -A directories=([usr]=/usr [etc]=/etc [source]=$guest_source [build]=$guest_build)
    guest_deadline=$((SECONDS + $1))
    guest_pack "${@:2}"
    for tag in "${!directories[@]}"; do
        shares+=(-virtfs "local,path=${directories[$tag]//,/,,},mount_tag=$tag,readonly=on,security_model=none,multidevs=remap")
    done
    local kernel_options=(console=ttyS0 quiet panic=-1 mitigations=off no_timer_check
        "memmap=1M\$$GUEST_FRAMES_ADDRESS" "SECFS_TEST_PFN=$((GUEST_FRAMES_ADDRESS / 4096))")
    : >"$guest_output"
    : >"$guest_console"
    qemu-system-x86_64 -accel "$guest_accel" -smp 2 -m 3G -nodefaults -display none -no-reboot \
        -kernel "$guest_kernel/boot/vmlinuz-$guest_release" -initrd "$guest_work/initramfs.cpio" \
        -append "${kernel_options[*]}" -serial "file:$guest_console" -serial "file:$guest_output" \
        -drive "file=$guest_disk,format=raw,if=virtio" "${shares[@]}" </dev/null &
    guest_pid=$!
}

# Pulls the plug: whatever the guest has not sent to its disk is lost.
guest_kill() {
    if [[ $guest_pid ]]; then
        kill -KILL "$guest_pid" 2>/dev/null || true
        wait "$guest_pid" 2>/dev/null || true
        guest_pid=
    fi
}

guest_is_working() {
    ((SECONDS <= guest_deadline)) && kill -0 "$guest_pid" 2>/dev/null &&
        ! grep -q '^guest: exit status [0-9]' "$guest_console"
}

# guest_await CONDITION...: false if the command ends, or runs out of time, before it holds.
guest_await() {
    while guest_is_working; do
        "$@" && return
        sleep 0.2
    done
    ((SECONDS <= guest_deadline)) || echo "guest: out of time" >>"$guest_console"
    "$@"
}

# Waits for the command. True if it succeeded.
guest_finish() {
    guest_await false || guest_kill
    grep -q '^guest: exit status 0' "$guest_console"
}

guest_show_console() {
    echo "The guest's console ended with:"
    grep -av "Unknown parameter .noswap" "$guest_console" | tail -n 40 || true
}

# /dev/kvm can be there and still not run a guest, as under some nested hypervisors.
guest_choose_accelerator() {
    guest_accel=${SECFS_QEMU_ACCEL:-}
    [[ $guest_accel ]] && return
    if [[ -w /dev/kvm ]] && grep -qwE 'vmx|svm' /proc/cpuinfo; then
        guest_accel=kvm
        guest_start 15 true 2>/dev/null
        guest_finish && return
    fi
    guest_accel=tcg
}

guest_clean_up() {
    guest_kill
    rm -rf "$guest_work"
}

# guest_prepare [BUILD-DIRECTORY]: call it first. Makes an empty disk, which lasts until exit.
guest_prepare() {
    guest_source=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
    guest_build=$(realpath -m "${1:-${SECFS_BUILD:-$guest_source/build}}")
    [[ -e $guest_build/build.ninja ]] || guest_fail "nothing is built in $guest_build; run tests/run.sh"
    PATH=$PATH:/usr/sbin
    "$guest_source/contrib/install-packages.sh" qemu

    guest_pid=
    guest_work=$(mktemp -d /var/tmp/secfs-qemu.XXXXXX)
    trap guest_clean_up EXIT
    guest_output=$guest_work/output
    guest_console=$guest_work/console
    guest_disk=$guest_work/disk.img
    truncate -s 8G "$guest_disk"
    mkfs.ext4 -q -E lazy_itable_init=0,lazy_journal_init=1 "$guest_disk"
    guest_fetch_kernel
    guest_choose_accelerator
    echo "Guest: Linux $guest_release under $guest_accel"
}
