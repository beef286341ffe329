#!/bin/busybox sh
# shellcheck shell=dash
# Process 1 of the guest that guest.sh boots. If a step fails, the kernel panics and qemu ends.
set -eu
/bin/busybox --install -s /bin
export PATH=/usr/sbin:/usr/bin:/sbin:/bin

share() {
    mkdir -p "/root$2"
    mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 "$1" "/root$2"
}

while read -r module; do
    insmod "/modules/$module.ko"
done </modules/order

mkdir -p /root
mount -t tmpfs -o mode=755 root /root
cd /root
mkdir -p dev proc sys run mnt root tmp var/tmp disk
ln -s usr/bin usr/sbin usr/lib usr/lib64 .
mount -t devtmpfs dev dev
mount -t proc proc proc
mount -t sysfs sys sys
mkdir dev/shm dev/pts
mount -t tmpfs shm dev/shm
mount -t devpts pts dev/pts
ln -s /proc/self/fd dev/fd
ln -s fd/0 dev/stdin
ln -s fd/1 dev/stdout
ln -s fd/2 dev/stderr
chmod 666 dev/fuse

mount -t ext4 dev/vda disk
mkdir -p disk/tmp disk/var-tmp
chmod 1777 disk/tmp disk/var-tmp
mount --bind disk/tmp tmp
mount --bind disk/var-tmp var/tmp

share usr /usr
share etc /etc
share source "$(cat /source)"
share build "$(cat /build)"

# The second serial port carries the command's output unchanged. stty waits for it to drain.
cat >run/main <<END
exec 3<>/dev/ttyS1
stty raw 115200 <&3
(cd "\$1" && $(cat /command)) </dev/null >&3 2>&3 3>&-
status=\$?
sync
stty sane <&3
echo "guest: exit status \$status"
exec sleep infinity
END
export HOME=/root LANG=C.UTF-8
exec switch_root /root /bin/bash /run/main "$(cat /build)"
