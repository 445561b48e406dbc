# Makes a container's root in the working folder, to stand in for Node's own image: Debian, with this machine's Node.
. /etc/os-release
mmdebstrap --variant=apt --skip=chroot/mount --include=libstdc++6 \
  --aptopt='Acquire::Retries "5"' --aptopt='Acquire::Check-Valid-Until "false"' --dpkgopt=force-unsafe-io \
  "$VERSION_CODENAME" root "$SOURCES"

mkdir -p root/usr/local/lib/node_modules
cp "$(node -p process.execPath)" root/usr/local/bin/
cp -r "$(dirname "$(realpath "$(command -v npm)")")/.." root/usr/local/lib/node_modules/npm
ln -s ../lib/node_modules/npm/bin/npm-cli.js root/usr/local/bin/npm

# npm is to find its packages as it does on this machine.
echo "registry=$(npm config get registry)" >root/usr/local/etc/npmrc
if [ -n "${NODE_EXTRA_CA_CERTS:-}" ]; then
  cat /etc/ssl/certs/ca-certificates.crt "$NODE_EXTRA_CA_CERTS" >root/usr/local/etc/ca.pem
  echo cafile=/usr/local/etc/ca.pem >>root/usr/local/etc/npmrc
fi

tar -C root -cf root.tar .
rm -r root
