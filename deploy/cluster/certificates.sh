#!/bin/sh
# Makes an authority for one cluster, and a certificate for each role, in the folder that is named.
# Whoever holds any of the keys can run code on the workers.
set -eu
mkdir -p "$1" && cd "$1"
umask 077
key="-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 825"

openssl req -x509 $key -subj "/CN=erpplan cluster" -addext keyUsage=critical,keyCertSign -keyout ca.key -out ca.pem
for role in scheduler worker host; do
  openssl req -x509 $key -subj "/CN=erpplan $role" -addext basicConstraints=critical,CA:FALSE \
    -CA ca.pem -CAkey ca.key -keyout $role.key -out $role.pem
done
chmod 644 ./*.pem
