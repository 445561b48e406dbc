# Makes the guest's kernel and disk in the working folder: Debian with systemd and file servers, but without intray.
. /etc/os-release
packages=(
  systemd-sysv udev dbus-user-session libpam-systemd linux-image-cloud-amd64 sudo procps iproute2 nftables
  samba smbclient cifs-utils nfs-kernel-server openssh-server vsftpd curl
)
# This kernel has its drivers for NVMe and ext4 built in, so it needs no initrd.
mmdebstrap --variant=apt --skip=chroot/mount --include="${packages[*]}" \
  --aptopt='Acquire::Retries "5"' --aptopt='Acquire::Check-Valid-Until "false"' \
  --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/locale/*' \
  --essential-hook='chroot "$1" dpkg-divert --local /usr/sbin/update-initramfs' \
  --essential-hook='ln -s /bin/true "$1/usr/sbin/update-initramfs"' \
  "$VERSION_CODENAME" root "$SOURCES"

# The tests start the servers that they need.
rm root/etc/systemd/system/{multi-user,timers}.target.wants/*
echo guest >root/etc/hostname
echo '127.0.0.1 localhost guest' >root/etc/hosts
: >root/etc/resolv.conf
cat >root/etc/fstab <<END
/dev/nvme0n1 / ext4 defaults 0 0
/dev/nvme0n2 /usr/local ext4 ro,x-systemd.device-timeout=20min 0 0
END
cat >root/etc/systemd/system/agent.service <<END
[Service]
ExecStart=/usr/local/sbin/agent
END
ln -s ../agent.service root/etc/systemd/system/multi-user.target.wants/

cp root/boot/vmlinuz-* kernel
mke2fs -q -t ext4 -d root disk 3G
rm -r root
