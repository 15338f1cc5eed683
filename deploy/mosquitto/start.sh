#!/bin/sh
# Give each role the password in its variable, such as TWIN_PASSWORD, and start the broker.
# A role without one cannot log in.
set -eu
umask 077

passwords=/mosquitto/data/passwords
: > "$passwords"
for role in twin tos operator viewer gateway; do
    secret=$(printenv "$(echo "$role" | tr '[:lower:]' '[:upper:]')_PASSWORD" || true)
    [ -z "$secret" ] || mosquitto_passwd -b "$passwords" "$role" "$secret"
done
exec mosquitto -c /mosquitto/config/mosquitto.conf
