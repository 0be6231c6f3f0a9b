#!/usr/bin/env bash
# Runs a command beside a disposable Ceph gateway, and removes the gateway afterwards.
#
#   integration/ceph.sh go test ./integration
#
# The gateway keeps its data in memory and listens on 127.0.0.1 only: on
# CEPH_PORT (default 17480), the next port, and a few from 6800 up. The command
# finds it in CEPH_ENDPOINT, CEPH_DOMAIN, CEPH_ACCESS_KEY and CEPH_SECRET_KEY.
set -euo pipefail

if (($# == 0)); then
	echo "usage: $0 COMMAND [ARGUMENT...]" >&2
	exit 2
fi
if ! hash radosgw ceph-mon ceph-osd 2>/dev/null; then
	echo "$0: Ceph is missing; on Debian: apt-get install radosgw ceph-mon ceph-osd" >&2
	exit 1
fi

gateway_port=${CEPH_PORT:-17480}
monitor_port=$((gateway_port + 1))
export CEPH_ENDPOINT=http://127.0.0.1:$gateway_port CEPH_DOMAIN=s3.localhost
export CEPH_ACCESS_KEY=BUCKETLISTTEST CEPH_SECRET_KEY=bucketlist-test-secret

listening() { (exec 9<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }
if listening "$gateway_port" || listening "$monitor_port"; then
	echo "$0: port $gateway_port or $monitor_port is taken; set CEPH_PORT" >&2
	exit 1
fi

home=$(mktemp -d)
daemons=() ready=false
finish() {
	$ready || tail -n 20 "$home"/*.log >&2
	for pid in "${daemons[@]}"; do
		kill -KILL "$pid" 2>/dev/null || true
		wait "$pid" 2>/dev/null || true
	done
	rm -rf "$home"
}
trap finish EXIT

export CEPH_CONF=$home/ceph.conf
cluster=b0c4e715-0000-4000-8000-000000000001
monitor="[v2:127.0.0.1:$monitor_port]"
mkdir "$home"/{mon,osd,rgw}
cat >"$CEPH_CONF" <<EOF
[global]
fsid = $cluster
mon host = $monitor
ms bind msgr1 = false
public addr = 127.0.0.1
cluster addr = 127.0.0.1

; No authentication inside the cluster. The gateway then hangs unless its
; link to the monitor is unencrypted too.
auth client required = none
auth cluster required = none
auth service required = none
ms mon client mode = crc
keyring = /dev/null

; Nothing is written outside the temporary directory.
admin socket = ""
crash dir = $home
run dir = $home
log file = $home/\$name.log
mon cluster log file = /dev/null
mon data = $home/mon
mon data avail crit = 0
osd data = $home/osd
rgw data = $home/rgw

; One small OSD in memory holds the only copy.
osd objectstore = memstore
osd crush chooseleaf type = 0
osd pool default size = 1
osd pool default pg autoscale mode = off
osd pool default pg num = 4
osd pool default pgp num = 4
paxos propose interval = 0.05

rgw frontends = beast endpoint=127.0.0.1:$gateway_port tcp_nodelay=1
rgw dns name = $CEPH_DOMAIN
rgw enable apis = s3
rgw dynamic resharding = false
rgw thread pool size = 32
EOF

step() { timeout 90 "$@" >>"$home/steps.log" 2>&1; }
start() {
	"$@" --foreground >>"$home/steps.log" 2>&1 </dev/null &
	daemons+=($!)
}

step monmaptool --create --fsid "$cluster" --addv only "$monitor" "$home/monmap"
step ceph-mon --id only --mkfs --monmap "$home/monmap"
start ceph-mon --id only --public-addrv "$monitor"
step ceph osd create
step ceph-osd --id 0 --mkfs
start ceph-osd --id 0
step radosgw-admin user create --uid tester --display-name Tester --access-key "$CEPH_ACCESS_KEY" --secret "$CEPH_SECRET_KEY"
start radosgw

# The gateway accepts connections a moment before it answers them.
curl --disable --silent --fail --noproxy '*' --max-time 10 --output /dev/null \
	--retry 60 --retry-delay 1 --retry-all-errors "$CEPH_ENDPOINT"
ready=true

"$@"
