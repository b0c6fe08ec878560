#!/usr/bin/env bash
# Builds the firmware and runs it in QEMU's micro:bit, after setting up whatever is missing.
#
# Requests are read from standard input, answers go to standard output, and the log goes to standard error.
# Ctrl-C cancels the running job, and the end of the input ends the run. Arguments are passed to QEMU.
# ARITHZETA_LOG=off drops the log, which saves building its decoder.
set -euo pipefail
cd "$(dirname "$0")"
source ./toolchain.sh

{
    use_targets thumbv6m-none-eabi
    use_qemu
    [ "${ARITHZETA_LOG-}" = off ] || use_defmt_print
    cargo build --quiet --release --locked --target thumbv6m-none-eabi --features qemu --target-dir target
} </dev/null >&2
image=target/thumbv6m-none-eabi/release/arithzeta-firmware

pipes=$(mktemp -d)
helpers=()
trap 'kill "${helpers[@]}" 2>/dev/null || true; rm -r "$pipes"' EXIT
mkfifo "$pipes"/{uart.in,uart.out,log}
exec 3<>"$pipes/uart.in"

# Background jobs ignore the terminal's Ctrl-C, which is sent on to the device. QEMU would not, so it gets its own session.
trap 'printf "\003" >&3' INT
{ cat; printf '\004'; } <&0 >&3 2>/dev/null &
helpers+=($!)
cat "$pipes/uart.out" &
answers=$!
if [ "${ARITHZETA_LOG-}" = off ]; then cat >/dev/null; else defmt-print -e "$image" >&2; fi <"$pipes/log" &
log=$!
$(command -v setsid || true) qemu-system-arm -machine microbit -display none -monitor none -icount shift=10,sleep=off \
    -serial "pipe:$pipes/uart" -semihosting-config enable=on,target=native -kernel "$image" "$@" >"$pipes/log" &
device=$!
helpers+=("$device" "$answers" "$log")

# A signal ends `wait` early, so it is repeated while QEMU lives.
while status=0; wait "$device" || status=$?; kill -0 "$device" 2>/dev/null; do :; done
# If QEMU never opened its end, this lets the reader finish.
: 4<>"$pipes/uart.out"
wait "$answers" "$log" || true
exit "$status"
